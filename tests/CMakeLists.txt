find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# One executable from all source files of a folder.
function(fluxmap_test folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE ${ARGN} GTest::gmock GTest::gtest_main rapidcheck)
  target_compile_definitions(${folder}_test PRIVATE FLUXMAP_SOURCE="${PROJECT_SOURCE_DIR}")
  fluxmap_set_options(${folder}_test)
  gtest_discover_tests(${folder}_test DISCOVERY_TIMEOUT 60)
endfunction()

fluxmap_test(core fluxmap::core)
fluxmap_test(optimizers fluxmap::optimizers Eigen3::Eigen)
fluxmap_test(published fluxmap::study external::nlopt)
fluxmap_test(fem fluxmap::study fluxmap::fem fluxmap_fields Eigen3::Eigen)
fluxmap_test(mec fluxmap::study)
fluxmap_test(circuits fluxmap::study)
fluxmap_test(study fluxmap::study fluxmap_cases)
fluxmap_test(app fluxmap::core nlohmann_json::nlohmann_json)
fluxmap_load_modules(optimizers_test evolution)
foreach(folder fem published mec circuits study)
  fluxmap_load_modules(${folder}_test fields evolution)
endforeach()
# These spend their time in the product, and compile three times faster without optimisation.
foreach(folder core fem mec circuits study app)
  target_compile_options(${folder}_test PRIVATE -O0)
endforeach()
target_compile_definitions(app_test PRIVATE FLUXMAP_PROGRAM="$<TARGET_FILE:fluxmap>")
add_dependencies(app_test fluxmap)

file(GLOB case_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cases/*/case.toml)
foreach(case_file ${case_files})
  cmake_path(GET case_file PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  add_test(NAME Check.${name} COMMAND fluxmap check ${name})
endforeach()

foreach(way install package fetch)
  add_test(NAME Install.${way}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/check ${way} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
endforeach()
# Both write the manifest of the build folder.
set_tests_properties(Install.install Install.package PROPERTIES RESOURCE_LOCK manifest)
# A first run knows no times, and would leave these long tests to one core at the end.
set_tests_properties(Install.install Install.package Check.asco3 Check.epe2 PROPERTIES COST 100)

# scripts/fuzz links it with libFuzzer. It is compiled here to meet the warnings and the lint.
add_library(fuzz_parsers OBJECT fuzz/parsers.cc)
target_link_libraries(fuzz_parsers PRIVATE fluxmap::study)
fluxmap_set_options(fuzz_parsers)
