fluxmap_library(core PUBLIC external::sacado fmt::fmt Threads::Threads)
