#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "core/csv.h"
#include "core/spelling.h"
#include "study/catalogue.h"
#include "study/json.h"
#include "study/survey.h"

namespace fluxmap::app {
namespace {

/// Prints rows as they come. Failures wait until a success has shown what the columns are.
class CsvTable {
 public:
  explicit CsvTable(std::vector<std::string> varied) : header_(std::move(varied)) {}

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
    fmt::print("{}\n", fmt::join(row, ","));
    std::fflush(stdout);
  }

  void flush() {
    if (!is_started_) {
      for (std::string& name : header_) name = csv_text(name);
      fmt::print("{}\n", fmt::join(header_, ","));
    }
    is_started_ = true;
    for (const auto& values : waiting_)
      fmt::print("{}{}\n", fmt::join(values, ","),
                 std::string(header_.size() - values.size(), ','));
    waiting_.clear();
  }

 private:
  std::vector<std::string> header_;
  std::vector<std::vector<double>> waiting_;
  bool is_started_ = false;
};

}  // namespace

Exit sweep(const Arguments& arguments) {
  std::vector<study::Range> ranges;
  for (const std::string& text : arguments.ranges) ranges.push_back(study::parse_range(text));
  CsvTable table(names_of(ranges));
  study::Json points = study::Json::array();
  long failures = 0;
  long count = 0;
  study::survey(study::find_case(arguments.case_name), arguments.overrides(), arguments.model,
                ranges, [&](const std::vector<double>& values, const Evaluation& evaluation) {
                  ++count;
                  failures += evaluation.failure ? 1 : 0;
                  print_warnings(evaluation.warnings);
                  if (evaluation.failure)
                    fmt::print(stderr, "failed at {}: {}\n", fmt::join(values, ", "),
                               *evaluation.failure);
                  if (!arguments.json) return table.add(values, evaluation);
                  study::Json point;
                  for (std::size_t axis = 0; axis < ranges.size(); ++axis)
                    point["design"][ranges[axis].name] = values[axis];
                  point.update(evaluation.failure ? study::Json{{"failure", *evaluation.failure}}
                                                  : study::to_json(evaluation, {}));
                  points.push_back(std::move(point));
                });
  if (arguments.json) {
    fmt::print("{}", study::to_text({{"points", points}}));
  } else {
    table.flush();
  }
  if (failures == 0) return Exit::success;
  return failures == count ? Exit::simulator_failed : Exit::not_reached;
}

}  // namespace fluxmap::app
