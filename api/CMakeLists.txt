# libfluxmap. It is shared, so that other programs need none of its dependencies' headers.
add_library(fluxmap_api SHARED optimize.cc)
add_library(fluxmap::fluxmap ALIAS fluxmap_api)
set(parts core optimizers)
if(with_cases)
  target_sources(fluxmap_api PRIVATE case.cc case_level.cc case_run.cc case_sweep.cc mixed_levels.cc probed_model.cc)
  list(APPEND parts fem mec circuits study cases)
else()
  target_link_libraries(fluxmap_api PRIVATE fluxmap_evolution)
endif()
foreach(part ${parts})
  # All of it, and not only what is called here: the modules and the program need the rest.
  target_sources(fluxmap_api PRIVATE $<TARGET_OBJECTS:fluxmap_${part}>)
  target_link_libraries(fluxmap_api PRIVATE fluxmap_${part})
endforeach()
target_link_options(fluxmap_api PRIVATE LINKER:-Bsymbolic-functions)
target_include_directories(fluxmap_api PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:include>)
target_compile_features(fluxmap_api PUBLIC cxx_std_20)
set_target_properties(fluxmap_api PROPERTIES OUTPUT_NAME fluxmap EXPORT_NAME fluxmap VERSION ${PROJECT_VERSION}
                                             SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
fluxmap_set_options(fluxmap_api)
if(NOT with_cases)
  target_compile_definitions(fluxmap_api INTERFACE FLUXMAP_WITHOUT_CASES)
  return()
endif()

# Whatever links the library also needs the files that it opens when it runs.
add_library(fluxmap_run_time INTERFACE)
add_dependencies(fluxmap_run_time fields_module deal_ii_module evolution_module fluxmap-spice)
target_link_libraries(fluxmap_api INTERFACE $<BUILD_INTERFACE:fluxmap_run_time>)

# The same, with the headers that are no promise to users.
add_library(fluxmap_internal INTERFACE)
target_include_directories(fluxmap_internal INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(fluxmap_internal INTERFACE FLUXMAP_VERSION="${PROJECT_VERSION}")
target_link_libraries(fluxmap_internal INTERFACE fluxmap_api external::sacado fmt::fmt
                                                 nlohmann_json::nlohmann_json Threads::Threads)
