#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "fluxmap/errors.h"
#include "fluxmap/options.h"
#include "fluxmap/result.h"
#include "fluxmap/variable.h"

namespace fluxmap {

/// A problem on models of your own. The goal is written as in a case file, in formulas of the
/// variables and the outputs; give one of `match`, `minimize` and `maximize`.
struct Task {
  std::vector<Variable> variables{};
  /// Finest first. The result calls them `fine`, `coarse`, `coarse2` and so on.
  std::vector<std::shared_ptr<Model>> levels{};
  /// The single numbers that every level gives.
  std::vector<std::string> outputs{};
  std::map<std::string, double> match{};
  std::string minimize{};
  std::string maximize{};
  std::vector<std::string> subject_to{};
};

/// Throws an InputError for a task that makes no sense. All else ends in a Result.
Result optimize(const Task& task, const Options& options = {});

/// A model without derivatives, from a function of the design. An exception that it throws is a
/// failed evaluation.
std::shared_ptr<Model> model_of(
    std::function<std::map<std::string, double>(std::span<const double>)> function);

}  // namespace fluxmap
