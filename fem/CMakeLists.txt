set(backend adaptivity adjoint linalg mesh output physics space)
fluxmap_library(fem EXCEPT ${backend} PUBLIC fluxmap::core PRIVATE Eigen3::Eigen external::dxflib external::ida MPI::MPI_C)
fluxmap_module(fields HOST fluxmap_fem FOLDERS ${backend}
               LIBRARIES external::cereal external::cholmod external::dealii external::gmsh external::klu external::occ
                         external::openblas ${OpenMP_CXX_LIBRARIES})

# These include deal.II or Trilinos, whose Sacado is configured otherwise than that of core/dual.h.
set_source_files_properties(output/field_file.cc space/2d/element.cc space/3d/element.cc linalg/multigrid.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
