# The library for other programs. It is shared, so that they need none of its dependencies' headers.
add_library(fluxmap_api SHARED optimize.cc)
add_library(fluxmap::fluxmap ALIAS fluxmap_api)
target_include_directories(fluxmap_api PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:include>)
target_compile_features(fluxmap_api PUBLIC cxx_std_20)
target_link_libraries(fluxmap_api PRIVATE fluxmap::optimizers fluxmap_evolution)
# The public headers declare parts of core that the optimisers do not call.
target_sources(fluxmap_api PRIVATE $<TARGET_OBJECTS:fluxmap_core>)
set_target_properties(fluxmap_api PROPERTIES OUTPUT_NAME fluxmap EXPORT_NAME fluxmap
                                             VERSION ${PROJECT_VERSION} SOVERSION 1)
fluxmap_set_options(fluxmap_api)

if(FLUXMAP_BUILD_TESTS)
  # Built here too, so that it meets the project's warnings and lint.
  add_executable(two-models ../examples/two-models/main.cc)
  target_link_libraries(two-models PRIVATE fluxmap::fluxmap)
  fluxmap_set_options(two-models)
endif()
