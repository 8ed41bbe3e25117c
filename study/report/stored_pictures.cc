#include "study/report/stored_pictures.h"

#include <fmt/format.h>

#include <charconv>
#include <map>

#include "core/text/text_file.h"
#include "study/case_model.h"
#include "study/report/labels.h"

namespace fluxmap::study {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_kinds = 4;
constexpr std::size_t max_slides = 13;

/// By what follows the stem and the point's number in their names, and then by that point.
std::map<std::string, std::map<int, fs::path>> files_of(const fs::path& folder,
                                                        const CaseModel& model) {
  std::map<std::string, std::map<int, fs::path>> kinds;
  std::error_code ignored;
  for (const auto& item : fs::recursive_directory_iterator(folder, ignored)) {
    const std::string name = item.path().lexically_relative(folder);
    if (!name.ends_with(".svg") || !name.starts_with(model.file_stem())) continue;
    std::string_view rest = std::string_view(name).substr(model.file_stem().size());
    int number = 1;
    // An earlier run may have left those of another sweep.
    if (rest.starts_with("_0") != (model.points() > 1)) continue;
    if (model.points() > 1)
      rest = std::from_chars(rest.data() + 1, rest.data() + rest.size(), number).ptr;
    if (number >= 1 && number <= model.points()) kinds[std::string(rest)][number - 1] = item.path();
  }
  return kinds;
}

/// As text, unless it holds an entity.
std::string title_of(const std::string& svg) {
  const std::size_t from = svg.find("<title>");
  if (from == std::string::npos) return "";
  const std::string title = svg.substr(from + 7, svg.find("</title>") - from - 7);
  return title.find('&') == std::string::npos ? ": " + title : "";
}

}  // namespace

std::vector<std::vector<Figure>> stored_pictures(const fs::path& folder, const Case& study,
                                                 const std::string& model,
                                                 std::span<const double> design,
                                                 const std::string& heading) {
  std::vector<std::vector<Figure>> pictures;
  for (const auto& [kind, by_point] : files_of(folder, *study.model(model))) {
    if (pictures.size() == max_kinds) break;
    const std::vector<std::pair<int, fs::path>> files(by_point.begin(), by_point.end());
    const std::size_t count = std::min(files.size(), max_slides);
    std::vector<Figure>& slides = pictures.emplace_back();
    for (std::size_t slide = 0; slide < count; ++slide) {
      const auto& [point, file] = files[count > 1 ? slide * (files.size() - 1) / (count - 1) : 0];
      const std::string svg = read_text_file(file, {});
      const std::string label = point_label(study, model, design, point);
      slides.push_back(
          {fmt::format("{}{}{}{}", heading, title_of(svg), label.empty() ? "" : ", at ", label),
           svg});
    }
  }
  return pictures;
}

}  // namespace fluxmap::study
