find_package(CLI11 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(fluxmap ${sources})
target_link_libraries(fluxmap PRIVATE fluxmap_internal CLI11::CLI11)
set_target_properties(fluxmap PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                         INSTALL_RPATH $ORIGIN/../${CMAKE_INSTALL_LIBDIR})
fluxmap_set_options(fluxmap)
