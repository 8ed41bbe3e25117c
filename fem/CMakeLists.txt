fluxmap_library(fem PUBLIC fluxmap::core PRIVATE external::cereal external::cholmod external::dealii external::gmsh external::openblas)

# These include deal.II or Trilinos, whose Sacado is configured otherwise than that of core/dual.h.
set_source_files_properties(field_file.cc plane/element.cc solid/element.cc solid/multigrid.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
