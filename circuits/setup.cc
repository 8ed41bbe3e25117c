#include "circuits/setup.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "core/warnings.h"

namespace fluxmap::circuits {
namespace {

const Names analysis_commands{"ac",  "dc", "disto",  "noise", "op",   "pss", "pz",
                              "run", "sp", "resume", "tf",    "sens", "tran"};
const Names block_commands{"if", "while", "dowhile", "repeat", "foreach"};
const Names changing_commands{"alter", "altermod", "alterparam", "option", "options", "setseed"};
/// They matter only as far as the changing ones use them, or as far as they set an option.
const Names helping_commands{"set", "setcs", "unset", "let", "define", "reset"};
/// They may bring in another circuit or another file.
const Names foreign_commands{"source", "circbyline", "shell",     "pre_shell",
                             "cd",     "osdi",       "codemodel", "mc_source"};
const Names simulator_options{"temp",  "tnom",   "reltol", "abstol", "vntol",
                              "trtol", "chgtol", "gmin",   "method", "maxord"};

bool shares_a_name(const Names& first, const Names& second) {
  return std::ranges::any_of(first, [&](const std::string& name) { return second.contains(name); });
}

/// The device, model or parameter that an `alter` changes.
std::string subject_of(const std::string& command) {
  const std::string rest = trimmed(lower_case(command).substr(first_word(command).size()), " \t@");
  return rest.substr(0, rest.find_first_of(" \t=["));
}

bool undoes_the_case(const std::string& command, const Listing& listing, const Names& given) {
  const std::string word = first_word(command);
  if (word == "alterparam") return given.contains(subject_of(command));
  const auto uses = listing.used_by.find(subject_of(command));
  return word.starts_with("alter") && uses != listing.used_by.end() &&
         shares_a_name(listing.sources_of(uses->second, given), given);
}

std::string without_comment(std::string command) {
  for (const char* mark : {";", " $ ", "\t$ ", " //"})
    command.resize(std::min(command.size(), command.find(mark)));
  return command;
}

}  // namespace

Setup::Setup(const Netlist& netlist, const Names& given) {
  std::vector<SourceLine> unapplied;
  const auto warn = [&](const SourceLine& line, const char* reason) {
    warnings.push_back(
        located(netlist.origin_of(line), fmt::format(R"("{}" is not run, {})", line.text, reason)));
  };
  int depth = 0;
  bool has_analysed = false;
  for (const int number : netlist.listing().commands) {
    const SourceLine& line = netlist.notes().commands.at(number);
    const std::string command = without_comment(line.text);
    const std::string word = first_word(command);
    depth += static_cast<int>(block_commands.contains(word)) - static_cast<int>(word == "end");
    has_analysed |= analysis_commands.contains(word);
    const bool changes =
        changing_commands.contains(word) ||
        (word == "set" && shares_a_name(identifiers_in(command), simulator_options));
    const bool reaches_out =
        foreign_commands.contains(word) || ((changes || helping_commands.contains(word)) &&
                                            command.find_first_of("`<>") != std::string::npos);
    if (has_analysed || depth > 0) {
      if (changes)
        warn(line,
             "because it stands after an analysis or in a loop or a condition. Move it up, or "
             "give the model `corners`");
    } else if (reaches_out) {
      warn(line, "because it reaches outside the circuit. Do that before fluxmap starts");
    } else if (undoes_the_case(command, netlist.listing(), given)) {
      warn(line, "because it would undo a value that the case sets. Remove one of the two");
    } else if (word == "alterparam") {
      unapplied.push_back({command, line.file, line.line});
    } else if (word == "reset") {
      for (const SourceLine& change : unapplied) commands.push_back(lower_case(change.text));
      unapplied.clear();
      commands.insert(commands.end(), {"setseed", "reset"});
    } else if (changes || helping_commands.contains(word)) {
      commands.push_back(word == "setcs" ? command : lower_case(command));
    }
  }
  for (const SourceLine& line : unapplied) warn(line, "because no `reset` follows it. Add one");
}

}  // namespace fluxmap::circuits
