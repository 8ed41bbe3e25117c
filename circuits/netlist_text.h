#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace fluxmap::circuits {

/// A line of a netlist's file.
struct SourceLine {
  std::string text;
  /// As ngspice has opened it, so perhaps relative to the netlist's folder.
  std::string file;
  int line = 0;
};

/// What the files of a netlist were found to hold.
struct NetlistNotes {
  std::vector<std::string> files{};
  /// The commands of `.control` blocks. In the text, number n has become `echo n`.
  std::vector<SourceLine> commands{};
  /// The `.lib FILE SECTION` lines outside any section. Their text is the section.
  std::vector<SourceLine> library_calls{};
  /// Lines that do not do what they seem to. Their text says why.
  std::vector<SourceLine> warnings{};
};

/// Prepares the files of a netlist for ngspice, which alone interprets them. The text is decoded,
/// the analyses and measures become comments, and `.control` blocks are kept from running.
class NetlistText {
 public:
  /// Relative names start from `folder`. Each of `sections` replaces that of a library call.
  NetlistText(std::filesystem::path folder, std::vector<SourceLine> sections)
      : folder_(std::move(folder)), sections_(std::move(sections)) {}

  /// The top file without its title. It throws an InputError if the file is not text.
  std::vector<std::string> deck(const std::string& file);
  /// A file that another includes.
  std::string included(const std::string& file);
  /// ngspice cuts a library's name at its first blank, so it gets a descriptor's name instead.
  static bool is_alias(const std::string& file) { return file.starts_with("/proc/self/fd/"); }
  /// From now on, files are named so that ngspice finds them from any folder.
  void use_absolute_names() { uses_absolute_names_ = true; }

  [[nodiscard]] const NetlistNotes& notes() const { return notes_; }

 private:
  std::vector<std::string> edit(const std::string& file, bool has_title);
  std::string edit_command(const SourceLine& line);
  std::string edit_inclusion(const SourceLine& line, bool& in_section);
  std::string alias_of(const std::string& file);

  std::filesystem::path folder_;
  std::vector<SourceLine> sections_;
  bool uses_absolute_names_ = false;
  /// By file. The descriptors stay open for as long as the worker lives.
  std::map<std::string, std::string> aliases_;
  NetlistNotes notes_;
};

/// In lower case.
std::string first_word(const std::string& card);

}  // namespace fluxmap::circuits
