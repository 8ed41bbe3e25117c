set(backend adaptivity adjoint linalg mesh output physics space)
fluxmap_library(fem EXCEPT ${backend} deal_ii PUBLIC fluxmap::core PRIVATE Eigen3::Eigen external::dxflib external::ida MPI::MPI_C)
fluxmap_module(fields HOST fluxmap_fem FOLDERS ${backend}
               LIBRARIES external::cereal external::cholmod external::gmsh external::klu external::occ
                         external::openblas external::trilinos external::zlib ${OpenMP_CXX_LIBRARIES})
fluxmap_module(deal_ii HOST fluxmap_fem FOLDERS deal_ii LIBRARIES external::dealii)

# It includes Trilinos, whose Sacado is configured otherwise than that of core/dual.h.
set_source_files_properties(linalg/multigrid.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
