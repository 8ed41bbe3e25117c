fluxmap_library(fem PUBLIC fluxmap::core PRIVATE external::cholmod external::dealii external::gmsh external::openblas)

# These include deal.II, whose Sacado is configured otherwise than that of core/dual.h.
set_source_files_properties(element.cc field_file.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
