#include "optimizers/driver/design_space.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fluxmap::optimizers {
namespace {

double span_of(const Variable& variable, double value) {
  return variable.logarithmic ? std::log(value / variable.min) : value - variable.min;
}

double coordinate_of(const Variable& variable, double value) {
  return span_of(variable, value) / span_of(variable, variable.max);
}

double value_at(const Variable& variable, double coordinate) {
  if (coordinate >= 1) return variable.max;
  const double span = coordinate * span_of(variable, variable.max);
  const double value =
      std::clamp(variable.logarithmic ? variable.min * std::exp(span) : variable.min + span,
                 variable.min, variable.max);
  if (!variable.is_discrete()) return value;
  // A listed value has to come back from its coordinate to the last bit.
  const double listed = variable.nearest(value);
  return std::abs(coordinate_of(variable, listed) - coordinate) <= 1e-13 ? listed : value;
}

}  // namespace

DesignSpace::DesignSpace(std::vector<Variable> variables) : variables_(std::move(variables)) {
  for (int axis = 0; axis < size(); ++axis) {
    if (variables_[axis].is_discrete()) discrete_axes_.push_back(axis);
  }
}

Vector DesignSpace::rounded(Vector point) const {
  for (const int axis : discrete_axes_) {
    const Variable& variable = variables_[axis];
    point[axis] = coordinate_of(variable, variable.nearest(value_at(variable, point[axis])));
  }
  return point;
}

double DesignSpace::next(int axis, double coordinate, bool is_above) const {
  const Variable& variable = variables_[axis];
  return coordinate_of(variable, variable.next(value_at(variable, coordinate), is_above));
}

Vector DesignSpace::start() const {
  std::vector<double> starts;
  for (const Variable& variable : variables_) starts.push_back(variable.start);
  return inside_box(point(starts));
}

Vector DesignSpace::point(std::span<const double> design) const {
  Vector result(size());
  for (int index = 0; index < size(); ++index)
    result[index] = coordinate_of(variables_[index], design[index]);
  return result;
}

std::vector<double> DesignSpace::design(const Vector& point) const {
  std::vector<double> values(size());
  for (int index = 0; index < size(); ++index)
    values[index] = value_at(variables_[index], point[index]);
  return values;
}

Vector DesignSpace::stretch(const Vector& point) const {
  const std::vector<double> values = design(point);
  Vector result(size());
  for (int index = 0; index < size(); ++index) {
    const Variable& variable = variables_[index];
    result[index] = span_of(variable, variable.max) * (variable.logarithmic ? values[index] : 1);
  }
  return result;
}

Vector DesignSpace::bend() const {
  Vector result(size());
  for (int index = 0; index < size(); ++index) {
    const Variable& variable = variables_[index];
    result[index] = variable.logarithmic ? span_of(variable, variable.max) : 0;
  }
  return result;
}

double DesignSpace::typical_range() const {
  double sum = 0;
  for (const Variable& variable : variables_) sum += std::log(span_of(variable, variable.max));
  return std::exp(sum / size());
}

Vector DesignSpace::reach(const Vector& point) const {
  const std::vector<double> values = design(point);
  Vector sizes(size());
  for (int index = 0; index < size(); ++index)
    sizes[index] = variables_[index].size_at(values[index]);
  return sizes.cwiseQuotient(stretch(point));
}

double DesignSpace::distance(const Vector& from, const Vector& to) const {
  return (to - from).cwiseQuotient(reach(from)).lpNorm<Eigen::Infinity>();
}

}  // namespace fluxmap::optimizers
