fluxmap_library(mec PUBLIC fluxmap::core PRIVATE Eigen3::Eigen)
