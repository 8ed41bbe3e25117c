#include <algorithm>

#include "api/case_state.h"
#include "core/system/temporary_folder.h"
#include "core/text/text_file.h"
#include "core/warnings.h"
#include "study/report/report_assets.h"
#include "study/report/run_folder.h"

namespace fluxmap {

Result Case::run(const RunOptions& options) const {
  const State::Study study = state_->take_unused();
  const Options search = options.options.value_or(study->options());
  check_method_name(search.method, {.key = "--method"});
  const Problem problem = study->problem(options.levels);
  if (options.folder.empty()) return study->solve(problem, search);

  make_output_folder(options.folder);
  study::RunFolder folder(options.folder, *study, problem, search);
  if (options.on_warning) std::ranges::for_each(folder.notes(), options.on_warning);
  Result result = folder.solve(search);
  if (!options.on_warning) add_warnings(folder.notes(), result.warnings);
  return result;
}

std::string Case::report(const Result& result) const {
  const State::Study study = state_->take_unused();
  if (result.design.empty()) return study::report_page(*study, result, {});
  if (result.design.size() != variables().size())
    throw InputError({file()}, "the result is of another case. Give one of this case's runs");
  std::vector<std::string> levels;
  for (const auto& [name, count] : result.evaluations) {
    if (study->document().find("models")->find(name) != nullptr) levels.push_back(name);
  }
  const TemporaryFolder folder;
  Result counted = result;
  const study::ReportAssets assets =
      study::gather_assets(*study, study->problem(levels), folder.path(), counted);
  return study::report_page(*study, counted, assets);
}

}  // namespace fluxmap
