fluxmap_library(optimizers EXCEPT evolutionary PUBLIC fluxmap::core PRIVATE Eigen3::Eigen external::lapacke external::nlopt)
fluxmap_module(evolution HOST fluxmap_optimizers FOLDERS evolutionary LIBRARIES Eigen3::Eigen external::pagmo)
