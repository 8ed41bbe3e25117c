#include "study/report/sweep_table.h"

#include <fmt/format.h>

#include <utility>

#include "core/text/csv.h"

namespace fluxmap::study {

SweepTable::SweepTable(std::vector<std::string> varied, bool has_errors, Print print)
    : header_(std::move(varied)), has_errors_(has_errors), print_(std::move(print)) {}

void SweepTable::add(const std::vector<double>& values, const Evaluation& evaluation) {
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

void SweepTable::flush() {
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

}  // namespace fluxmap::study
