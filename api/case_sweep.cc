#include <mutex>
#include <utility>

#include "api/case_state.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "core/warnings.h"
#include "study/case_model.h"
#include "study/report/sweep_folder.h"
#include "study/report/sweep_table.h"

namespace fluxmap {

void Case::sweep(const std::vector<Range>& ranges, const SweepOptions& options,
                 const std::function<void(const SweepPoint&)>& take) const {
  const study::ParameterSweep sweep(state_->described(), options.model, ranges);
  make_output_folder(options.folder);
  std::mutex mutex;
  std::vector<std::string> unsaid;
  const auto keep_warning = [&](const std::string& warning) {
    const std::scoped_lock lock(mutex);
    unsaid.push_back(warning);
  };
  std::optional<study::SweepFolder> folder;
  if (!options.folder.empty())
    folder.emplace(options.folder, sweep, options.on_warning ? options.on_warning : keep_warning);

  const bool has_errors = sweep.first_case().model(options.model)->can_refine();
  study::SweepTable table(names_of(ranges), has_errors, [&](const std::string& row) {
    if (folder) folder->add_row(row);
    if (options.on_row) options.on_row(row);
  });
  sweep.run(folder ? &folder->journal() : nullptr, [&](SweepPoint point) {
    std::unique_lock lock(mutex);
    add_warnings(std::exchange(unsaid, {}), point.evaluation.warnings);
    lock.unlock();
    take(point);
    if (folder || options.on_row) table.add(point.values, point.evaluation);
  });
  table.flush();
}

std::vector<SweepPoint> Case::sweep(const std::vector<Range>& ranges,
                                    const SweepOptions& options) const {
  std::vector<SweepPoint> points;
  sweep(ranges, options, [&](const SweepPoint& point) { points.push_back(point); });
  return points;
}

}  // namespace fluxmap
