#include "study/report/resolved_case.h"

#include <fmt/format.h>

#include "core/text/text_file.h"
#include "study/input/toml_text.h"

namespace fluxmap::study {

void refuse_own_case(const std::filesystem::path& folder, const Case& study) {
  std::error_code ignored;
  if (std::filesystem::equivalent(folder / "resolved.toml", study.file(), ignored))
    refuse_existing(study.file());
}

void write_resolved_case(const std::filesystem::path& folder, const Case& study) {
  write_text_file(
      folder / "resolved.toml",
      fmt::format("# As fluxmap {} ran it. File names are relative to the original case.\n{}",
                  FLUXMAP_VERSION, to_toml(study.document())));
}

}  // namespace fluxmap::study
