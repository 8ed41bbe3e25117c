#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "fluxmap/errors.h"

namespace fluxmap::fem {

/// A Gmsh `.geo` file made ready to be run for its geometry alone, with values from outside. Its
/// includes are written in, and what meshes, saves or exits is left out.
class GeoScript {
 public:
  /// Those of `settable` that the file uses can be given values. Throws an InputError.
  GeoScript(const std::filesystem::path& file, const Origin& named_at,
            std::set<std::string> settable);

  /// One that reads a STEP, IGES or BREP file, in millimetres times `scale`.
  static GeoScript of_cad_file(const std::filesystem::path& file, const Origin& named_at,
                               double scale);

  [[nodiscard]] bool is_cad_file() const { return is_cad_file_; }
  /// The settable names that it uses.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// The `Geometry.` options that it sets.
  [[nodiscard]] const std::set<std::string>& options() const { return options_; }
  /// Itself, and those that it includes or merges.
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }
  /// With a value for each of `names`.
  [[nodiscard]] std::string text(std::span<const double> values) const;
  /// Of a line of that text, counted from 1.
  [[nodiscard]] Origin origin_of(int line) const;

 private:
  struct Token;

  GeoScript() = default;

  void add_file(const std::filesystem::path& file, const Origin& named_at, int depth);
  void add_statement(std::span<const Token> tokens, const std::filesystem::path& file, int depth);
  void add_word(std::span<const Token> tokens, std::size_t index);
  void write(const std::string& text, const Origin& origin);

  std::set<std::string> settable_, options_;
  std::vector<std::string> names_;
  std::vector<std::filesystem::path> files_;
  bool is_cad_file_ = false;
  std::string body_;
  /// By line of the body.
  std::vector<Origin> origins_;
};

}  // namespace fluxmap::fem
