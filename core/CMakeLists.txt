fluxmap_library(core PUBLIC external::sacado fmt::fmt Threads::Threads PRIVATE external::boost)
set_source_files_properties(geometry/box_tree.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
