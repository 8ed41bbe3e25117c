#include "optimizers/space_mapping/coarse_parameters.h"

namespace fluxmap::optimizers {
namespace {

std::vector<Variable> joined(std::vector<Variable> first, const std::vector<Variable>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Vector stacked(const Vector& first, const Vector& second) {
  Vector both(first.size() + second.size());
  both << first, second;
  return both;
}

}  // namespace

CoarseParameters::CoarseParameters(const ParameterisedModel& freed, const Problem& problem)
    : freed_(&freed),
      design_space_(problem.variables),
      own_space_(freed.variables),
      joint_space_(joined(problem.variables, freed.variables)),
      level_({"", freed.model}, joint_space_, *problem.goal) {}

ValueAndJacobian CoarseParameters::nominal(const Vector& point) const {
  const auto at = [&](const Vector& place) {
    return own_space_.point(freed_->nominal(design_space_.design(place)));
  };
  ValueAndJacobian result{at(point), Matrix(size(), point.size())};
  for (int axis = 0; axis < point.size(); ++axis) {
    const double step = point[axis] < 0.5 ? 1e-7 : -1e-7;
    result.jacobian.col(axis) =
        (at(point + step * Vector::Unit(point.size(), axis)) - result.values) / step;
  }
  return result;
}

VectorFunction CoarseParameters::outputs(const Vector& point) const {
  return [this, point](const Vector& own, bool with_jacobian) {
    std::optional<ValueAndJacobian> sample = level_.sample(stacked(point, own), with_jacobian);
    if (sample && sample->has_jacobian())
      sample->jacobian = sample->jacobian.rightCols(own.size()).eval();
    return sample;
  };
}

VectorFunction CoarseParameters::outputs_with(const Vector& own) const {
  return [this, own](const Vector& point, bool with_jacobian) {
    std::optional<ValueAndJacobian> sample = level_.sample(stacked(point, own), with_jacobian);
    if (sample && sample->has_jacobian())
      sample->jacobian = sample->jacobian.leftCols(point.size()).eval();
    return sample;
  };
}

}  // namespace fluxmap::optimizers
