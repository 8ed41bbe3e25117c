fluxmap_library(
  study
  PUBLIC fluxmap::core fluxmap::optimizers nlohmann_json::nlohmann_json
  PRIVATE fluxmap::circuits fluxmap::fem fluxmap::mec tomlplusplus::tomlplusplus)
set_source_files_properties(
  catalogue.cc PROPERTIES COMPILE_DEFINITIONS FLUXMAP_SOURCE_CASES="${PROJECT_SOURCE_DIR}/cases")
