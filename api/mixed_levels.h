#pragma once

#include <variant>

#include "fluxmap/case.h"

/// A problem whose levels are models of cases, or of the user's own, in any mixture.
namespace fluxmap {

struct ModelOfCase {
  Case of;
  /// The finest if it is empty.
  std::string name;
};

using MixedLevel = std::variant<ModelOfCase, std::shared_ptr<Model>>;

/// `tables` is TOML with the `variables`, `parameters`, `goal` and `solve` of a case file, and
/// `file` names it in messages. Where no level is of a case, the coarsest is solved once to learn
/// the outputs, and that is counted.
class MixedProblem {
 public:
  MixedProblem(std::string_view tables, const std::string& file);
  /// With the tables of a case.
  explicit MixedProblem(const Case& study);

  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const Options& options() const { return options_; }
  /// The levels are finest first, and the result calls them `fine`, `coarse`, `coarse2` and so on.
  [[nodiscard]] Result solve(const std::vector<MixedLevel>& levels, const Options& options) const;

 private:
  struct Tables;

  std::shared_ptr<const Tables> tables_;
  std::vector<Variable> variables_;
  Options options_;
};

}  // namespace fluxmap
