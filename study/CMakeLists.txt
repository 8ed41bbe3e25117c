fluxmap_library(
  study
  PUBLIC fluxmap::core fluxmap::optimizers nlohmann_json::nlohmann_json
  PRIVATE fluxmap::circuits fluxmap::fem fluxmap::mec Eigen3::Eigen external::xxhash external::zlib tomlplusplus::tomlplusplus)
set_source_files_properties(
  commands/catalogue.cc PROPERTIES COMPILE_DEFINITIONS FLUXMAP_CHECKOUT="${PROJECT_SOURCE_DIR}")

target_compile_definitions(fluxmap_study PUBLIC FLUXMAP_VERSION="${PROJECT_VERSION}")

# The built-in steel is the table of the shipped cases, as a string literal.
set(steel_file ${PROJECT_SOURCE_DIR}/cases/mild-steel.csv)
file(READ ${steel_file} steel_table)
file(CONFIGURE OUTPUT mild_steel.inc CONTENT "R\"table(${steel_table})table\"\n")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${steel_file})
target_include_directories(fluxmap_study PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
