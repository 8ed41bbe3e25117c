find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# One executable from all source files of a folder.
function(fluxmap_test folder)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" PROPERTIES)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE ${test_UNPARSED_ARGUMENTS}
    GTest::gmock GTest::gtest_main rapidcheck)
  target_compile_definitions(${folder}_test PRIVATE FLUXMAP_SOURCE="${PROJECT_SOURCE_DIR}")
  fluxmap_set_options(${folder}_test)
  gtest_discover_tests(${folder}_test DISCOVERY_TIMEOUT 60 PROPERTIES ${test_PROPERTIES})
endfunction()

fluxmap_test(core fluxmap::core)
fluxmap_test(optimizers fluxmap_internal Eigen3::Eigen)
# The noise is seeded by a design's last bits, which depend on the kernels that OpenBLAS chooses.
fluxmap_test(published fluxmap_internal external::nlopt
  PROPERTIES ENVIRONMENT OPENBLAS_CORETYPE=Haswell)
fluxmap_test(fem fluxmap_internal fluxmap_fields Eigen3::Eigen)
fluxmap_test(mec fluxmap_internal)
fluxmap_test(circuits fluxmap_internal)
fluxmap_test(study fluxmap_internal)
fluxmap_test(app fluxmap::core nlohmann_json::nlohmann_json)
set_target_properties(fem_test PROPERTIES ENABLE_EXPORTS ON)
# These spend their time in the product, and compile three times faster without optimisation.
foreach(folder core fem mec circuits study app)
  target_compile_options(${folder}_test PRIVATE -O0)
endforeach()
target_compile_definitions(app_test PRIVATE FLUXMAP_PROGRAM="$<TARGET_FILE:fluxmap>")
add_dependencies(app_test fluxmap)

add_library(coil MODULE ../examples/plug-in/coil.cc)
target_link_libraries(coil PRIVATE fluxmap::fluxmap)
fluxmap_set_options(coil)
target_compile_definitions(study_test PRIVATE FLUXMAP_PLUG_IN="$<TARGET_FILE:coil>")
add_dependencies(study_test coil)

if(FLUXMAP_BUILD_PYTHON)
  foreach(part case examples guest optimize)
    add_test(NAME Python.${part} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python
             COMMAND $<TARGET_PROPERTY:fluxmap_python,INTERPRETER> -B -m pytest -q -p no:cacheprovider test_${part}.py)
    set_tests_properties(Python.${part} PROPERTIES
                         ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;FLUXMAP_PROGRAM=$<TARGET_FILE:fluxmap>")
  endforeach()
endif()

file(GLOB case_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cases/*/case.toml)
foreach(case_file ${case_files})
  cmake_path(GET case_file PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  add_test(NAME Check.${name} COMMAND fluxmap check ${name})
endforeach()

foreach(way install package fetch-optimisers)
  add_test(NAME Install.${way}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/check ${way} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
endforeach()
# Both write the manifest of the build folder.
set_tests_properties(Install.install Install.package PROPERTIES RESOURCE_LOCK manifest)
# A first run knows no times, and would leave these long tests to one core at the end.
set_tests_properties(Install.install Install.package Check.asco3 Check.epe2 PROPERTIES COST 100)

# The examples in C++ are compiled here to meet the warnings and the lint, and so is what scripts/fuzz links
# with libFuzzer.
add_library(compiled_only OBJECT fuzz/parsers.cc ../examples/two-models/main.cc ../examples/voice-coil/main.cc)
target_link_libraries(compiled_only PRIVATE fluxmap_internal)
set_source_files_properties(../examples/two-models/main.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
fluxmap_set_options(compiled_only)
