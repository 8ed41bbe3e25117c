#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/problem/problem.h"
#include "fluxmap/errors.h"
#include "fluxmap/options.h"

namespace fluxmap {

struct MethodName {
  std::string_view name;
  std::string_view help;
  /// Whether it heeds `Options::descent`.
  bool is_descent = false;
};

std::vector<MethodName> method_names();

/// Throws an InputError at `origin` unless there is such a method.
void check_method_name(const std::string& name, const Origin& origin);

/// For levels that have no names of their own: `fine`, `coarse`, `coarse2` and so on.
std::string level_name(std::size_t depth);

/// Throws an InputError if the method cannot take the problem. All else ends in a Result.
Result optimize(const Problem& problem, const Options& options);

}  // namespace fluxmap
