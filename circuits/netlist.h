#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "fluxmap/errors.h"

namespace fluxmap::circuits {

/// A netlist with its `.include` and `.lib` files drawn in, and without its own analyses, output
/// and control blocks. Each card remembers its file and line.
class Netlist {
 public:
  struct Card {
    std::string text;
    Origin origin;
  };

  Netlist(const std::filesystem::path& file, const Origin& named_at);

  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  /// This one, and all that it includes.
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }
  /// All names are in lower case, as SPICE ignores case. These are set by a top-level `.param`, or
  /// used in an expression and set nowhere.
  [[nodiscard]] const std::set<std::string>& parameters() const { return parameters_; }
  /// Every word on an element's card, so every node and device.
  [[nodiscard]] const std::set<std::string>& words() const { return words_; }

  /// The cards after the title, less the top-level assignments to `names`.
  [[nodiscard]] std::vector<Card> cards_without(std::span<const std::string> names) const;

 private:
  /// With a `section`, only the part between `.lib section` and `.endl`.
  void read(const std::filesystem::path& path, const Origin& named_at, const std::string& section,
            int depth);
  void find_names();

  std::filesystem::path file_;
  std::vector<std::filesystem::path> files_;
  std::vector<Card> cards_;
  std::set<std::string> parameters_, words_;
};

}  // namespace fluxmap::circuits
