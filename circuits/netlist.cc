#include "circuits/netlist.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <sstream>

#include "circuits/messages.h"
#include "circuits/worker_process.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"

namespace fluxmap::circuits {
namespace {

constexpr double max_reading_seconds = 600;

using LineTest = std::function<bool(const std::string& text)>;

bool has(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

/// ngspice numbers the lines of the deck that it has expanded, so a line is found by the parameter,
/// the file, the section or the card that a message quotes.
LineTest test_for(const std::string& message) {
  if (const auto open = message.find("parameter ["); open != std::string::npos) {
    const std::size_t first = message.find('[', open) + 1;
    return [name = message.substr(first, message.find(']', first) - first)](
               const std::string& text) { return identifiers_in(text).contains(name); };
  }
  if (has(message, " file ") || has(message, "cycle")) {
    return [message](const std::string& text) {
      const Names words = identifiers_in(text.substr(first_word(text).size()));
      return (text.starts_with(".inc") || text.starts_with(".lib ")) &&
             std::ranges::count_if(words, [&](const std::string& word) {
               return !identifiers_in(message).contains(word);
             }) <= (has(message, "library file") && !has(message, "section") ? 1 : 0);
    };
  }
  const std::string quoted = trimmed(message.substr(message.rfind(':') + 1));
  const std::string word = first_word(quoted);
  if (word.starts_with('.') || !has(quoted, " ")) {
    return [start = quoted.substr(0, quoted.find_first_of(" (", word.size() + 1))](
               const std::string& text) { return has(start, " ") && text.starts_with(start); };
  }
  // A device of a subcircuit has a path, such as m.x1.m2.
  return [device = word.substr(word.rfind('.') + 1)](const std::string& text) {
    return first_word(text) == device;
  };
}

}  // namespace

Netlist::Netlist(const std::filesystem::path& file, const Origin& named_at,
                 std::vector<SourceLine> sections)
    : file_(file),
      sections_(std::move(sections)),
      own_names_(identifiers_in(read_text_file(file, named_at))) {
  WorkerRequest request = loading_request({});
  request.only_reads = true;
  Reply reply;
  try {
    reply = WorkerProcess(file.parent_path()).execute(request, max_reading_seconds);
  } catch (const SimulationError& error) {
    throw InputError({file.string()},
                     fmt::format("{} while reading it. Try it in `ngspice -b`", error.what()));
  }
  notes_ = std::move(reply.notes);
  if (!reply.is_loaded) refuse(reply.messages);
  listing_ = Listing(reply.listing);
  if (listing_.words.empty()) {
    throw InputError({file.string(), 1},
                     "the netlist has no circuit. Its first line is only a title");
  }
}

std::vector<std::filesystem::path> Netlist::files() const {
  std::vector<std::filesystem::path> paths;
  for (const std::string& name : notes_.files) paths.push_back(file_.parent_path() / name);
  return paths;
}

Origin Netlist::origin_of(const SourceLine& line) const {
  return {(file_.parent_path() / line.file).lexically_normal().string(), line.line};
}

WorkerRequest Netlist::loading_request(std::vector<std::string> cards) const {
  return {file_.filename().string(), sections_, std::move(cards)};
}

std::string Netlist::to_text(const std::vector<std::string>& cards) const {
  NetlistText text(file_.parent_path(), sections_);
  text.use_absolute_names();
  std::vector<std::string> deck = text.deck(file_.filename().string());
  std::erase_if(deck,
                [](const std::string& line) { return line == "*" || line.starts_with("echo "); });
  return fmt::format("fluxmap\n{}\n{}\n.end\n", fmt::join(deck, "\n"), fmt::join(cards, "\n"));
}

std::vector<SourceLine> Netlist::source_lines() const {
  std::vector<SourceLine> lines;
  Names seen;
  for (const std::string& name : notes_.files) {
    if (!seen.insert(name).second) continue;
    std::istringstream stream(with_plain_spaces(read_text_file(file_.parent_path() / name, {})));
    int number = 0;
    for (std::string text; std::getline(stream, text);) {
      const bool is_title = ++number == 1 && seen.size() == 1;
      text = trimmed(text);
      if (!is_title && !text.empty() && !text.starts_with('*'))
        lines.push_back({text, name, number});
    }
  }
  return lines;
}

void Netlist::refuse(const std::vector<std::string>& messages) const {
  const std::vector<SourceLine> lines = source_lines();
  for (const std::string& message : messages) {
    const LineTest fits = test_for(lower_case(message));
    const auto line = std::ranges::find_if(
        lines, [&](const SourceLine& candidate) { return fits(lower_case(candidate.text)); });
    if (line == lines.end()) continue;
    throw InputError(origin_of(*line),
                     fmt::format(R"(ngspice refuses "{}": {})", line->text, gist_of(messages)));
  }
  throw InputError({file_.string()}, "ngspice refuses the netlist: " + gist_of(messages));
}

}  // namespace fluxmap::circuits
