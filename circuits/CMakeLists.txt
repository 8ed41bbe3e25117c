fluxmap_library(circuits EXCEPT worker PUBLIC fluxmap::core PRIVATE Eigen3::Eigen nlohmann_json::nlohmann_json)

# The worker links little, so that it starts at once.
add_executable(fluxmap-spice worker/main.cc worker/lockstep.cc channel.cc netlist_text.cc)
target_include_directories(fluxmap-spice PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(fluxmap-spice PRIVATE fluxmap::core external::ngspice nlohmann_json::nlohmann_json)
set_target_properties(fluxmap-spice PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/fluxmap)
fluxmap_set_options(fluxmap-spice)
