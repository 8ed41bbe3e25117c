#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "circuits/channel.h"
#include "circuits/listing.h"
#include "fluxmap/errors.h"

namespace fluxmap::circuits {

/// A netlist as ngspice has read it, with its includes, libraries and compatibility mode.
class Netlist {
 public:
  /// Each of `sections` replaces that of a library call. Throws an InputError if ngspice cannot
  /// read the files.
  Netlist(const std::filesystem::path& file, const Origin& named_at,
          std::vector<SourceLine> sections = {});

  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  /// This one, and all that it includes.
  [[nodiscard]] std::vector<std::filesystem::path> files() const;
  [[nodiscard]] const Listing& listing() const { return listing_; }
  [[nodiscard]] const NetlistNotes& notes() const { return notes_; }
  /// Whether the name stands in the top file itself.
  [[nodiscard]] bool mentions(const std::string& name) const { return own_names_.contains(name); }
  [[nodiscard]] Origin origin_of(const SourceLine& line) const;

  /// Makes a worker load it, with `cards` at its end.
  [[nodiscard]] WorkerRequest loading_request(std::vector<std::string> cards) const;
  /// The same deck as a file that plain ngspice runs.
  [[nodiscard]] std::string to_text(const std::vector<std::string>& cards) const;
  /// Throws an InputError at the line of which ngspice's messages speak.
  [[noreturn]] void refuse(const std::vector<std::string>& messages) const;

 private:
  [[nodiscard]] std::vector<SourceLine> source_lines() const;

  std::filesystem::path file_;
  std::vector<SourceLine> sections_;
  NetlistNotes notes_;
  Listing listing_;
  Names own_names_;
};

}  // namespace fluxmap::circuits
