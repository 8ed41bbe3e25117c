#pragma once

#include <span>
#include <vector>

#include "core/formula/open_formula.h"

namespace fluxmap::study {

/// A formula of the time, the position and the speed, at one design. The formula must outlive it.
class TimeFunction {
 public:
  TimeFunction(const OpenFormula& formula, const Values& values);

  double operator()(double time, double position = 0, double speed = 0) const {
    return formula_->at(std::array<Dual, 3>{time, position, speed}, inputs_).val();
  }
  /// See OpenFormula. The body is taken to be at rest.
  [[nodiscard]] std::vector<double> decisions_at(double time) const {
    return formula_->decisions_at(std::array<Dual, 3>{time, 0.0, 0.0}, inputs_);
  }

 private:
  const OpenFormula* formula_;
  std::vector<Dual> inputs_;
};

/// The rising times within the duration at which one of the functions may jump.
std::vector<double> find_breakpoints(std::span<const TimeFunction> functions, double duration);

}  // namespace fluxmap::study
