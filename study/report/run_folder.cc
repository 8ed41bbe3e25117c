#include "study/report/run_folder.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/csv.h"
#include "core/spelling.h"
#include "core/text_file.h"
#include "fem/ranks.h"
#include "study/json.h"
#include "study/report/page.h"

namespace fluxmap::study {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_pictures = 4;  // of one design

std::string history_csv(const Result& result, const std::vector<Variable>& variables) {
  std::string text = fmt::format("evaluation,cost,violation,step,seconds,{},failure\n",
                                 fmt::join(names_of(variables), ","));
  for (const Step& step : result.history) {
    text +=
        fmt::format("{},{},{},{},{},{}\n", step.number,
                    step.failure.empty() ? fmt::format("{},{}", step.cost, step.violation) : ",",
                    step.length, step.seconds, fmt::join(step.design, ","), csv_text(step.failure));
  }
  return text;
}

/// Those that an evaluation has just written; a sweep's first ones.
std::vector<std::string> pictures_in(const fs::path& folder, fs::file_time_type since) {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const auto& item : fs::directory_iterator(folder, ignored)) {
    if (item.path().extension() == ".svg" && item.last_write_time(ignored) >= since)
      files.push_back(item.path());
  }
  std::ranges::sort(files);
  files.resize(std::min(files.size(), most_pictures));
  std::vector<std::string> pictures;
  pictures.reserve(files.size());
  for (const fs::path& file : files) pictures.push_back(read_text_file(file, {}));
  return pictures;
}

}  // namespace

void write_run_folder(const fs::path& folder, const Case& study, const Problem& problem,
                      Result& result) {
  const auto write = [&](const char* name, const std::function<std::string()>& text) {
    fem::on_first_rank([&] { write_text_file(folder / name, text()); });
  };
  const auto result_json = [&] { return to_text(to_json(result, study.variables())); };
  // First, so that the result is safe whatever becomes of the pictures.
  write("result.json", result_json);
  write("history.csv", [&] { return history_csv(result, study.variables()); });
  std::error_code ignored;
  const fs::file_time_type since = fs::last_write_time(folder / "result.json", ignored);

  Exhibits exhibits;
  const std::string& finest = problem.levels.front().name;
  long solves = 0;
  const auto depict = [&](const std::vector<double>& design, const char* name) {
    solves += study.evaluate_at(finest, design, {.folder = folder / name}).solves;
    return pictures_in(folder / name, since);
  };
  if (!result.design.empty() && study.writes_pictures(finest)) {
    exhibits.final_pictures = depict(result.design, "final");
    exhibits.start_pictures = depict(study.start(), "start");
    result.evaluations.emplace_back("report", solves);
  }
  if (!result.design.empty() && problem.levels.size() > 1) {
    exhibits.coarse = study.evaluate_at(problem.levels[1].name, result.design, {});
    result.evaluations[1].second += exhibits.coarse.solves;
  }
  write("result.json", result_json);
  write("report.html", [&] { return report_page(study, result, exhibits); });
}

}  // namespace fluxmap::study
