#include <fmt/format.h>

#include <set>

#include "app/commands.h"
#include "app/printing.h"
#include "app/progress.h"
#include "core/text/spelling.h"
#include "study/commands/parameter_sweep.h"
#include "study/report/json.h"

namespace fluxmap::app {
namespace {

/// Prints the one document a point at a time, so that a long sweep needs no more memory than a
/// short.
class JsonList {
 public:
  JsonList(std::vector<std::string> varied, Progress& progress)
      : varied_(std::move(varied)), progress_(&progress) {}

  void add(const std::vector<double>& values, const Evaluation& evaluation) {
    progress_->say(last_.empty() ? R"({"points": [)" : last_ + ",", stdout);
    study::Json point;
    for (std::size_t axis = 0; axis < varied_.size(); ++axis)
      point["design"][varied_[axis]] = values[axis];
    point.update(evaluation.failure ? study::Json{{"failure", *evaluation.failure}}
                                    : study::to_json(evaluation, {}));
    last_ = point.dump(-1, ' ', false, study::Json::error_handler_t::replace);
  }

  /// `keys` come after the points. An `error` among them says why those are not all.
  void close(const study::Json& keys) {
    const std::string rest = keys.dump(-1, ' ', false, study::Json::error_handler_t::replace);
    progress_->say(fmt::format("{}\n], {}", last_, rest.substr(1)), stdout);
  }

  [[nodiscard]] bool is_open() const { return !last_.empty(); }

 private:
  std::vector<std::string> varied_;
  Progress* progress_;
  std::string last_;
};

struct SweepTally {
  long points = 0;
  long failures = 0;
  long recalled = 0;

  void add(const Evaluation& evaluation) {
    ++points;
    failures += evaluation.failure ? 1 : 0;
    recalled += evaluation.recalled_seconds ? 1 : 0;
  }

  [[nodiscard]] std::string summary() const {
    return fmt::format("{} points, {} of them from the journal{}", points, recalled,
                       failures > 0 ? ". The same command tries the failed ones again" : "");
  }

  [[nodiscard]] Exit status() const {
    if (failures == 0) return Exit::success;
    return failures == points ? Exit::simulator_failed : Exit::not_reached;
  }
};

void say_remarks(const std::vector<double>& values, const Evaluation& evaluation,
                 std::set<std::string>& said, Progress& progress) {
  for (const std::string& warning : evaluation.warnings) {
    if (said.insert(warning).second)
      progress.say(fmt::format("warning: {} (first at {})", warning, fmt::join(values, ", ")));
  }
  if (evaluation.failure)
    progress.say(fmt::format("failed at {}: {}", fmt::join(values, ", "), *evaluation.failure));
}

/// The start need not be a valid design, as long as the sweep's first point is.
Case case_to_sweep(Arguments arguments, const std::vector<Range>& ranges) {
  try {
    return arguments.open_case();
  } catch (const InputError&) {
    for (const Range& range : ranges)
      arguments.settings.push_back(fmt::format("{}={}", range.name, range.from));
    return arguments.open_case();
  }
}

}  // namespace

Exit sweep(const Arguments& arguments) {
  std::vector<Range> ranges;
  double size = 1;
  for (const std::string& text : arguments.ranges)
    size *= ranges.emplace_back(study::parse_range(text)).points;
  const Case swept = case_to_sweep(arguments, ranges);
  Progress progress;
  const bool has_folder = !arguments.out.empty();
  SweepOptions options{arguments.model, arguments.out};
  options.on_warning = [&](const std::string& warning) { progress.say("warning: " + warning); };
  if (!arguments.json) options.on_row = [&](const std::string& row) { progress.say(row, stdout); };

  JsonList list(names_of(ranges), progress);
  SweepTally tally;
  std::set<std::string> said;
  const auto take = [&](const SweepPoint& point) {
    tally.add(point.evaluation);
    say_remarks(point.values, point.evaluation, said, progress);
    if (arguments.json) list.add(point.values, point.evaluation);
    progress.show(fmt::format("{} of {:.0f} points", tally.points, size),
                  tally.points - tally.recalled, static_cast<long>(size) - tally.points);
  };
  try {
    swept.sweep(ranges, options, take);
  } catch (const InputError& error) {
    if (!list.is_open()) throw;
    list.close(error_json(error.what(), error.origin()));
    progress.say(fmt::format("error: {}", error.what()));
    return Exit::bad_input;
  } catch (const Interrupted& stop) {
    if (list.is_open()) list.close(error_json(stop.what(), {}));
    if (has_folder)
      progress.say(fmt::format("{}. The same command goes on from here", stop.what()));
    throw;
  }
  if (arguments.json) list.close({{"recalled", tally.recalled}});
  if (has_folder) progress.say(tally.summary());
  return tally.status();
}

}  // namespace fluxmap::app
