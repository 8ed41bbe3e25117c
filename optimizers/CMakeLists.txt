fluxmap_library(optimizers PUBLIC fluxmap::core PRIVATE Eigen3::Eigen external::lapacke external::nlopt external::pagmo)
