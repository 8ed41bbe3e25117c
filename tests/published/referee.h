#pragma once

#include "fluxmap/result.h"
#include "tests/published/published_problem.h"

namespace fluxmap::test {

struct Ruling {
  bool is_solved;
  /// Why the termination is false; empty if it is true.
  std::string objection;
};

/// Judges a result by the problem's own formulas and by NLopt, without any of the optimiser's code.
/// Costs count to 1e-4, and under noise to 1 %.
Ruling referee(const PublishedProblem& problem, Mode mode, const Result& result);

}  // namespace fluxmap::test
