#include "optimizers/subproblem/subproblem.h"

#include <algorithm>
#include <numeric>

#include "optimizers/subproblem/epigraph.h"

namespace fluxmap::optimizers {

std::vector<int> Form::aim_rows() const {
  std::vector<int> result(aims);
  std::iota(result.begin(), result.end(), 0);
  return result;
}

std::vector<int> Form::expensive_rows() const {
  std::vector<int> result;
  for (int row = aims; row < rows(); ++row) {
    if (!constraints[row - aims].is_exact) result.push_back(row);
  }
  return result;
}

Vector Form::residuals(const Vector& response) const {
  Vector result = response.head(aims);
  result.tail(one_sided) = result.tail(one_sided).cwiseMax(0);
  return result;
}

double Form::cost(const Vector& response) const {
  return is_match ? residuals(response).norm() : response.head(aims).maxCoeff();
}

std::vector<int> Form::restoration_rows(bool keep_exact) const {
  std::vector<int> order;
  for (int row = aims; row < rows(); ++row) order.push_back(row);
  std::ranges::stable_sort(order, {}, [&](int row) {
    const Constraint& constraint = constraints[row - aims];
    return std::pair(keep_exact && constraint.is_exact, !constraint.equality);
  });
  return order;
}

Sample Form::smooth_cost(const Sample& response) const {
  if (!is_match) return {response.values.head(1), response.jacobian.topRows(1)};
  const Vector misses = response.values.head(aims);
  return {Vector::Constant(1, misses.squaredNorm() / 2),
          misses.transpose() * response.jacobian.topRows(aims)};
}

Vector Form::violations(const Vector& response) const {
  Vector result = response.tail(constraints.size());
  for (int index = 0; index < result.size(); ++index) {
    result[index] =
        constraints[index].equality ? std::abs(result[index]) : std::max(result[index], 0.0);
  }
  return result;
}

double Form::worst_violation(const Vector& response) const {
  return constraints.empty() ? 0 : violations(response).maxCoeff();
}

double Form::worst_exact_violation(const Vector& response) const {
  Vector all = violations(response);
  for (const int row : expensive_rows()) all[row - aims] = 0;
  return constraints.empty() ? 0 : all.maxCoeff();
}

Subproblem Subproblem::fixed_at(const Vector& point, const std::vector<int>& axes) const {
  Subproblem result = *this;
  result.lower(axes) = result.upper(axes) = point(axes);
  return result;
}

Subproblem Subproblem::eased_to(const Vector& response) const {
  const auto count = std::ssize(form.constraints);
  const Vector misses = form.violations(response).cwiseProduct(response.tail(count).cwiseSign());
  Subproblem result = *this;
  result.respond = [misses, plain = respond](const Vector& point, bool with_jacobian) {
    std::optional<Sample> sample = plain(point, with_jacobian);
    if (sample) sample->values.tail(misses.size()) -= misses;
    return sample;
  };
  return result;
}

Subproblem Subproblem::near(const Vector& centre, double radius) const {
  Subproblem result = *this;
  result.lower = lower.array().max(centre.array() - radius);
  result.upper = upper.array().min(centre.array() + radius);
  return result;
}

Subproblem Subproblem::fitted_to(const Vector& response, const std::vector<int>& rows,
                                 const Vector& guess) const {
  Subproblem result = *this;
  result.form = {.is_match = true, .aims = static_cast<int>(rows.size())};
  result.respond = [response, rows, plain = respond](const Vector& point, bool with_jacobian) {
    std::optional<Sample> sample = plain(point, with_jacobian);
    if (sample)
      *sample = {(sample->values - response)(rows),
                 with_jacobian ? Matrix(sample->jacobian(rows, Eigen::all)) : Matrix()};
    return sample;
  };
  return std::ssize(rows) < guess.size() ? result.with_toll(guess, 1e-10) : result;
}

Subproblem Subproblem::with_toll(const Vector& centre, double toll) const {
  if (toll == 0) return *this;
  Subproblem result = *this;
  // A match pays by more aims, put first: the parts of the step.
  const auto added = form.is_match ? centre.size() : 0;
  result.form.aims += static_cast<int>(added);
  result.respond = [=, aims = form.aims, plain = respond](
                       const Vector& point, bool with_jacobian) -> std::optional<Sample> {
    const std::optional<Sample> sample = plain(point, with_jacobian);
    if (!sample) return std::nullopt;
    const Vector step = point - centre;
    const auto rows = sample->values.size();
    Sample paid{Vector(added + rows),
                std::sqrt(toll) * Matrix::Identity(added + rows, with_jacobian ? step.size() : 0)};
    paid.values << std::sqrt(toll) * step.head(added), sample->values;
    if (with_jacobian) paid.jacobian.bottomRows(rows) = sample->jacobian;
    if (added > 0) return paid;
    paid.epigraph = sample->epigraph;
    paid.values.head(aims).array() += toll * step.squaredNorm();
    if (with_jacobian) paid.jacobian.topRows(aims).rowwise() += 2 * toll * step.transpose();
    return paid;
  };
  return result;
}

Subproblem Subproblem::restoration(bool keep_exact) const {
  Subproblem result = *this;
  result.form = {.is_match = true, .aims = 0};
  result.hessian = {};
  const std::vector<int> rows = form.restoration_rows(keep_exact);
  for (const int row : rows) {
    const Form::Constraint& constraint = form.constraints[row - form.aims];
    if (keep_exact && constraint.is_exact) {
      result.form.constraints.push_back(constraint);
    } else {
      ++result.form.aims;
      result.form.one_sided += constraint.equality ? 0 : 1;
    }
  }
  result.respond = [rows, plain = respond](const Vector& point, bool with_jacobian) {
    const std::optional<Sample> sample = plain(point, with_jacobian);
    return sample ? std::optional(rows_of(*sample, rows)) : std::nullopt;
  };
  return result;
}

Candidate judge(const Form& form, const Vector& point, const Vector& response, double tolerance) {
  return {point, response, form.cost(response), form.violations(response).norm(),
          form.worst_violation(response) <= tolerance};
}

}  // namespace fluxmap::optimizers
