#include "fem/geometry/geo_script.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "core/text/text_file.h"

namespace fluxmap::fem {

struct GeoScript::Token {
  std::string text;
  int line;
  /// How many brackets are open round it.
  int depth;
  /// Gmsh's operators, such as `<=`, are taken here a sign at a time.
  bool follows_space;
};

namespace {

constexpr int deepest_include = 20;
constexpr std::size_t longest_script = 64U << 20U;  // bytes

const std::set<std::string> left_out{
    "Mesh", "General", "Solver", "PostProcessing", "View",         "Print",         "Save",
    "Exit", "Sleep",   "Draw",   "RefineMesh",     "OptimizeMesh", "RecombineMesh", "SetOrder"};
/// These end in no semicolon, so a statement can begin after each.
const std::set<std::string> flow_words{"Else", "EndIf", "EndFor", "Return"};

bool is_word_letter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

/// Of the token, space or comment that `rest` starts with.
std::size_t first_length(std::string_view rest) {
  const auto through = [&](std::string_view end, std::size_t from) {
    const std::size_t at = rest.find(end, from);
    return at == std::string_view::npos ? rest.size() : at + end.size();
  };
  if (rest.starts_with("//")) return through("\n", 2);
  if (rest.starts_with("/*")) return through("*/", 2);
  if (rest.front() == '"' || rest.front() == '\'') return through(rest.substr(0, 1), 1);
  return std::max<std::size_t>(1, std::ranges::find_if_not(rest, is_word_letter) - rest.begin());
}

bool is_quoted(const std::string& text) {
  return text.size() > 1 && (text.front() == '"' || text.front() == '\'');
}

}  // namespace

GeoScript::GeoScript(const std::filesystem::path& file, const Origin& named_at,
                     std::set<std::string> settable)
    : settable_(std::move(settable)) {
  add_file(file, named_at, 0);
}

GeoScript GeoScript::of_cad_file(const std::filesystem::path& file, const Origin& named_at,
                                 double scale) {
  const std::string path = absolute(file).string();
  if (!std::filesystem::is_regular_file(file))
    throw InputError(
        named_at,
        fmt::format("there is no file {}. Its name is relative to the case file", file.string()));
  if (path.find_first_of("\"\n\\") != std::string::npos)
    throw InputError(
        named_at,
        "Gmsh cannot open a path with a quote or a backslash. Rename the file or its folder");
  GeoScript script;
  script.is_cad_file_ = true;
  script.files_ = {file};
  script.options_ = {"Geometry.OCCScaling"};
  script.body_ = fmt::format(
      R"( SetFactory("OpenCASCADE"); Geometry.OCCTargetUnit = "MM"; Geometry.OCCScaling = {:.17g}; Merge "{}";)",
      scale, path);
  return script;
}

void GeoScript::add_file(const std::filesystem::path& file, const Origin& named_at, int depth) {
  if (depth > deepest_include || body_.size() > longest_script)
    throw InputError(named_at, "the includes do not end. Look for a file that includes itself");
  const std::string text = with_plain_spaces(read_text_file(file, named_at));
  files_.push_back(file);
  std::vector<Token> statement;
  Token next{"", 1, 0, true};
  for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(next.text.size())) {
    next.line += static_cast<int>(std::ranges::count(next.text, '\n'));
    next.text = rest.substr(0, first_length(rest));
    if (std::isspace(static_cast<unsigned char>(rest.front())) != 0 || rest.starts_with("//") ||
        rest.starts_with("/*")) {
      next.follows_space = true;
      continue;
    }
    if (next.text.find_first_of(")]}") == 0) next.depth = std::max(0, next.depth - 1);
    const std::string last = statement.empty() ? "" : statement.back().text;
    statement.push_back(next);
    next.follows_space = false;
    if (next.text.find_first_of("([{") == 0) ++next.depth;
    const std::string& first = statement.front().text;
    const bool is_head = first == "If" || first == "ElseIf" || first == "For";
    const bool ends = next.text == ";" || flow_words.contains(first) ||
                      (is_head && next.text == ")") ||
                      (next.text == "}" && (is_head || last == ";")) ||
                      ((first == "Macro" || first == "Function") && statement.size() == 2);
    if (ends && next.depth == 0) add_statement(std::exchange(statement, {}), file, depth);
  }
  if (!statement.empty()) add_statement(statement, file, depth);
}

void GeoScript::add_statement(std::span<const Token> tokens, const std::filesystem::path& file,
                              int depth) {
  const auto path_in = [&](const Token& token) {
    return file.parent_path() / token.text.substr(1, token.text.size() - 2);
  };
  const std::string& first = tokens.front().text;
  if (left_out.contains(first)) return;
  if (first == "Include" && tokens.size() == 3 && is_quoted(tokens[1].text))
    return add_file(path_in(tokens[1]), {file, tokens[1].line, first}, depth + 1);
  if (first == "Geometry" && tokens.size() > 4 && !is_quoted(tokens[4].text))
    options_.insert("Geometry." + tokens[2].text);
  for (std::size_t index = 0; index < tokens.size(); ++index) {
    const Token& token = tokens[index];
    const bool names_file =
        is_quoted(token.text) && ((index > 0 && tokens[index - 1].text == "Merge") ||
                                  (index > 1 && tokens[index - 2].text == "ShapeFromFile"));
    write(token.follows_space || index == 0 ? " " : "", {file, token.line});
    write(names_file ? '"' + absolute(files_.emplace_back(path_in(token))).string() + '"'
                     : token.text,
          {file, token.line});
    if (settable_.contains(token.text)) add_word(tokens, index);
  }
}

/// The file's own value for a name gives way, but `w = w * mm` works on the one from outside.
void GeoScript::add_word(std::span<const Token> tokens, std::size_t index) {
  const std::string& name = tokens[index].text;
  if (index > 0 && tokens[index - 1].text == ".") return;
  if (std::ranges::count(names_, name) == 0) names_.push_back(name);
  if (index == 0 && tokens.size() > 2 && tokens[1].text == "=" &&
      std::ranges::count(tokens, name, &Token::text) == 1)
    body_ += fmt::format(" = fluxmap_{}; fluxmap_unused", name);
}

void GeoScript::write(const std::string& text, const Origin& origin) {
  if (origins_.empty() || origins_.back().line != origin.line ||
      origins_.back().file != origin.file) {
    body_ += '\n';
    origins_.push_back(origin);
  }
  body_ += text;
  origins_.insert(origins_.end(), std::ranges::count(text, '\n'), origin);
}

std::string GeoScript::text(std::span<const double> values) const {
  std::string first_line = R"(SetFactory("Built-in");)";
  for (std::size_t index = 0; index < names_.size(); ++index)
    first_line +=
        fmt::format(" fluxmap_{0} = {1:.17g}; {0} = fluxmap_{0};", names_[index], values[index]);
  return first_line + body_ + "\n";
}

Origin GeoScript::origin_of(int line) const {
  if (line < 2 || origins_.empty()) return {files_.front()};
  return origins_[std::min<std::size_t>(line - 2, origins_.size() - 1)];
}

}  // namespace fluxmap::fem
