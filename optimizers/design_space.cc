#include "optimizers/design_space.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fluxmap::optimizers {
namespace {

double span_of(const Variable& variable, double value) {
  return variable.logarithmic ? std::log(value / variable.min) : value - variable.min;
}

}  // namespace

DesignSpace::DesignSpace(std::vector<Variable> variables) : variables_(std::move(variables)) {}

Vector DesignSpace::start() const {
  std::vector<double> starts;
  for (const Variable& variable : variables_) starts.push_back(variable.start);
  return inside_box(point(starts));
}

Vector DesignSpace::point(std::span<const double> design) const {
  Vector result(size());
  for (int index = 0; index < size(); ++index) {
    const Variable& variable = variables_[index];
    result[index] = span_of(variable, design[index]) / span_of(variable, variable.max);
  }
  return result;
}

std::vector<double> DesignSpace::design(const Vector& point) const {
  std::vector<double> values(size());
  for (int index = 0; index < size(); ++index) {
    const Variable& variable = variables_[index];
    const double way = point[index] * span_of(variable, variable.max);
    const double value = variable.logarithmic ? variable.min * std::exp(way) : variable.min + way;
    values[index] =
        point[index] >= 1 ? variable.max : std::clamp(value, variable.min, variable.max);
  }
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
