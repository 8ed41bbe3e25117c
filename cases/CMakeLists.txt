# The few cases that bring a solver of their own. As objects, their registrations are always linked.
file(GLOB sources CONFIGURE_DEPENDS */model.cc)
add_library(fluxmap_cases OBJECT ${sources})
target_link_libraries(fluxmap_cases PRIVATE fluxmap::core Eigen3::Eigen)
fluxmap_set_options(fluxmap_cases)
