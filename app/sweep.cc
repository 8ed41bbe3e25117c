#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "app/progress.h"
#include "core/csv.h"
#include "core/interrupt.h"
#include "core/spelling.h"
#include "study/catalogue.h"
#include "study/json.h"
#include "study/survey.h"

namespace fluxmap::app {
namespace {

/// Prints rows as they come. Failures wait until a success has shown what the columns are.
class CsvTable {
 public:
  CsvTable(std::vector<std::string> varied, Progress& progress)
      : header_(std::move(varied)), progress_(&progress) {}

  void add(const std::vector<double>& values, const Evaluation& evaluation) {
    if (evaluation.failure) {
      waiting_.push_back(values);
      if (is_started_) flush();
      return;
    }
    std::vector<double> row = values;
    for (const Output& output : evaluation.outputs) {
      row.insert(row.end(), output.values.begin(), output.values.end());
      for (std::size_t entry = 1; !is_started_ && entry <= output.values.size(); ++entry) {
        header_.push_back(output.is_list ? fmt::format("{}[{}]", output.name, entry) : output.name);
      }
    }
    flush();
    progress_->say(fmt::format("{}", fmt::join(row, ",")), stdout);
  }

  void flush() {
    if (!is_started_) {
      for (std::string& name : header_) name = csv_text(name);
      progress_->say(fmt::format("{}", fmt::join(header_, ",")), stdout);
    }
    is_started_ = true;
    for (const auto& values : waiting_)
      progress_->say(fmt::format("{}{}", fmt::join(values, ","),
                                 std::string(header_.size() - values.size(), ',')),
                     stdout);
    waiting_.clear();
  }

 private:
  std::vector<std::string> header_;
  Progress* progress_;
  std::vector<std::vector<double>> waiting_;
  bool is_started_ = false;
};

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

  /// With an `error`, the document also says why it is not whole.
  void close(const study::Json& error = study::Json::object()) {
    const std::string rest = error.dump(-1, ' ', false, study::Json::error_handler_t::replace);
    progress_->say(fmt::format("{}\n]{}{}", last_, error.empty() ? "" : ", ", rest.substr(1)),
                   stdout);
  }

  [[nodiscard]] bool is_open() const { return !last_.empty(); }

 private:
  std::vector<std::string> varied_;
  Progress* progress_;
  std::string last_;
};

}  // namespace

Exit sweep(const Arguments& arguments) {
  std::vector<study::Range> ranges;
  for (const std::string& text : arguments.ranges) ranges.push_back(study::parse_range(text));
  const long total = study::size_of(ranges);
  Progress progress;
  CsvTable table(names_of(ranges), progress);
  JsonList list(names_of(ranges), progress);
  long failures = 0;
  long count = 0;
  const auto take = [&](const std::vector<double>& values, const Evaluation& evaluation) {
    ++count;
    failures += evaluation.failure ? 1 : 0;
    for (const std::string& warning : evaluation.warnings) progress.say("warning: " + warning);
    if (evaluation.failure)
      progress.say(fmt::format("failed at {}: {}", fmt::join(values, ", "), *evaluation.failure));
    arguments.json ? list.add(values, evaluation) : table.add(values, evaluation);
    progress.show(fmt::format("{} of {} points", count, total), count, total - count);
  };
  try {
    study::survey(study::find_case(arguments.case_name), arguments.overrides(), arguments.model,
                  ranges, take);
  } catch (const InputError& error) {
    if (!list.is_open()) throw;
    list.close(error_json(error.what(), error.origin()));
    progress.say(fmt::format("error: {}", error.what()));
    return Exit::bad_input;
  } catch (const Interrupted& stop) {
    if (list.is_open()) list.close(error_json(stop.what(), {}));
    throw;
  }
  arguments.json ? list.close() : table.flush();
  if (failures == 0) return Exit::success;
  return failures == count ? Exit::simulator_failed : Exit::not_reached;
}

}  // namespace fluxmap::app
