#include <fmt/format.h>

#include <set>

#include "app/commands.h"
#include "app/printing.h"
#include "app/progress.h"
#include "core/system/interrupt.h"
#include "core/text/csv.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "study/case_model.h"
#include "study/commands/catalogue.h"
#include "study/report/json.h"
#include "study/report/sweep_folder.h"

namespace fluxmap::app {
namespace {

/// Prints rows as they come. Failures wait until a success has shown what the columns are.
class CsvTable {
 public:
  using Print = std::function<void(const std::string&)>;

  CsvTable(std::vector<std::string> varied, bool has_errors, Print print)
      : header_(std::move(varied)), has_errors_(has_errors), print_(std::move(print)) {}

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
    std::string errors;
    for (const Output& output : evaluation.outputs) {
      // An output keeps its columns even where its error could not be estimated.
      for (std::size_t entry = 0; has_errors_ && entry < output.values.size(); ++entry)
        errors += output.errors.empty() ? "," : fmt::format(",{}", output.errors[entry]);
    }
    for (std::size_t column = values.size(); !is_started_ && has_errors_ && column < row.size();
         ++column)
      header_.push_back(fmt::format("error({})", header_[column]));
    flush();
    print_(fmt::format("{}{}", fmt::join(row, ","), errors));
  }

  void flush() {
    if (!is_started_) {
      for (std::string& name : header_) name = csv_text(name);
      print_(fmt::format("{}", fmt::join(header_, ",")));
    }
    is_started_ = true;
    for (const auto& values : waiting_)
      print_(fmt::format("{}{}", fmt::join(values, ","),
                         std::string(header_.size() - values.size(), ',')));
    waiting_.clear();
  }

 private:
  std::vector<std::string> header_;
  bool has_errors_;
  Print print_;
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

struct MultistartSummary {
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

}  // namespace

Exit sweep(const Arguments& arguments) {
  std::vector<study::Range> ranges;
  for (const std::string& text : arguments.ranges) ranges.push_back(study::parse_range(text));
  const std::filesystem::path file = study::find_case(arguments.case_name);
  const study::ParameterSweep survey({read_text_file(file, {}), file, arguments.overrides()},
                                     arguments.model, ranges);
  arguments.prepare_out();
  Progress progress;
  const auto warn = [&](const std::string& warning) { progress.say("warning: " + warning); };
  std::optional<study::SweepFolder> folder;
  if (!arguments.out.empty()) folder.emplace(arguments.out, survey, warn);

  const bool has_errors = survey.first_case().model(arguments.model)->can_refine();
  CsvTable table(names_of(ranges), has_errors, [&](const std::string& row) {
    if (folder) folder->add_row(row);
    if (!arguments.json) progress.say(row, stdout);
  });
  JsonList list(names_of(ranges), progress);
  MultistartSummary tally;
  std::set<std::string> said;
  const auto take = [&](const std::vector<double>& values, const Evaluation& evaluation) {
    tally.add(evaluation);
    say_remarks(values, evaluation, said, progress);
    if (arguments.json) list.add(values, evaluation);
    if (folder || !arguments.json) table.add(values, evaluation);
    progress.show(fmt::format("{} of {} points", tally.points, survey.size()),
                  tally.points - tally.recalled, survey.size() - tally.points);
  };
  try {
    survey.run(folder ? &folder->journal() : nullptr, take);
    table.flush();
  } catch (const InputError& error) {
    if (!list.is_open()) throw;
    list.close(error_json(error.what(), error.origin()));
    progress.say(fmt::format("error: {}", error.what()));
    return Exit::bad_input;
  } catch (const Interrupted& stop) {
    if (list.is_open()) list.close(error_json(stop.what(), {}));
    if (folder) progress.say(fmt::format("{}. The same command goes on from here", stop.what()));
    throw;
  }
  if (arguments.json) list.close({{"recalled", tally.recalled}});
  if (folder) progress.say(tally.summary());
  return tally.status();
}

}  // namespace fluxmap::app
