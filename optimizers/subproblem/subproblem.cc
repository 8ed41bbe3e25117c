#include "optimizers/subproblem/subproblem.h"

#include <algorithm>
#include <numeric>

#include "optimizers/subproblem/epigraph.h"

namespace fluxmap::optimizers {

std::vector<int> ResponseLayout::objective_rows() const {
  std::vector<int> result(objective_count);
  std::iota(result.begin(), result.end(), 0);
  return result;
}

std::vector<int> ResponseLayout::expensive_rows() const {
  std::vector<int> result;
  for (int row = objective_count; row < rows(); ++row) {
    if (!constraints[row - objective_count].is_exact) result.push_back(row);
  }
  return result;
}

Vector ResponseLayout::residuals(const Vector& response) const {
  Vector result = response.head(objective_count);
  result.tail(one_sided) = result.tail(one_sided).cwiseMax(0);
  return result;
}

double ResponseLayout::cost(const Vector& response) const {
  return is_least_squares ? residuals(response).norm() : response.head(objective_count).maxCoeff();
}

std::vector<int> ResponseLayout::restoration_rows(bool keep_exact) const {
  std::vector<int> order;
  for (int row = objective_count; row < rows(); ++row) order.push_back(row);
  std::ranges::stable_sort(order, {}, [&](int row) {
    const Constraint& constraint = constraints[row - objective_count];
    return std::pair(keep_exact && constraint.is_exact, !constraint.equality);
  });
  return order;
}

ValueAndJacobian ResponseLayout::smooth_cost(const ValueAndJacobian& response) const {
  if (!is_least_squares) return {response.values.head(1), response.jacobian.topRows(1)};
  const Vector misses = response.values.head(objective_count);
  return {Vector::Constant(1, misses.squaredNorm() / 2),
          misses.transpose() * response.jacobian.topRows(objective_count)};
}

Vector ResponseLayout::violations(const Vector& response) const {
  Vector result = response.tail(constraints.size());
  for (int index = 0; index < result.size(); ++index) {
    result[index] =
        constraints[index].equality ? std::abs(result[index]) : std::max(result[index], 0.0);
  }
  return result;
}

double ResponseLayout::worst_violation(const Vector& response) const {
  return constraints.empty() ? 0 : violations(response).maxCoeff();
}

double ResponseLayout::worst_exact_violation(const Vector& response) const {
  Vector all = violations(response);
  for (const int row : expensive_rows()) all[row - objective_count] = 0;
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
    std::optional<ValueAndJacobian> sample = plain(point, with_jacobian);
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
  result.form = {.is_least_squares = true, .objective_count = static_cast<int>(rows.size())};
  result.respond = [response, rows, plain = respond](const Vector& point, bool with_jacobian) {
    std::optional<ValueAndJacobian> sample = plain(point, with_jacobian);
    if (sample)
      *sample = {(sample->values - response)(rows),
                 with_jacobian ? Matrix(sample->jacobian(rows, Eigen::all)) : Matrix()};
    return sample;
  };
  return std::ssize(rows) < guess.size() ? result.with_proximal_term(guess, 1e-10) : result;
}

Subproblem Subproblem::with_proximal_term(const Vector& centre, double proximal_weight) const {
  if (proximal_weight == 0) return *this;
  Subproblem result = *this;
  // For least squares, the proximal term becomes further residuals, which come first.
  const auto added = form.is_least_squares ? centre.size() : 0;
  result.form.objective_count += static_cast<int>(added);
  result.respond = [=, objective_count = form.objective_count, plain = respond](
                       const Vector& point, bool with_jacobian) -> std::optional<ValueAndJacobian> {
    const std::optional<ValueAndJacobian> sample = plain(point, with_jacobian);
    if (!sample) return std::nullopt;
    const Vector step = point - centre;
    const auto rows = sample->values.size();
    ValueAndJacobian paid{Vector(added + rows),
                          std::sqrt(proximal_weight) *
                              Matrix::Identity(added + rows, with_jacobian ? step.size() : 0)};
    paid.values << std::sqrt(proximal_weight) * step.head(added), sample->values;
    if (with_jacobian) paid.jacobian.bottomRows(rows) = sample->jacobian;
    if (added > 0) return paid;
    paid.epigraph = sample->epigraph;
    paid.values.head(objective_count).array() += proximal_weight * step.squaredNorm();
    if (with_jacobian)
      paid.jacobian.topRows(objective_count).rowwise() += 2 * proximal_weight * step.transpose();
    return paid;
  };
  return result;
}

Subproblem Subproblem::restoration(bool keep_exact) const {
  Subproblem result = *this;
  result.form = {.is_least_squares = true, .objective_count = 0};
  result.hessian = {};
  const std::vector<int> rows = form.restoration_rows(keep_exact);
  for (const int row : rows) {
    const ResponseLayout::Constraint& constraint = form.constraints[row - form.objective_count];
    if (keep_exact && constraint.is_exact) {
      result.form.constraints.push_back(constraint);
    } else {
      ++result.form.objective_count;
      result.form.one_sided += constraint.equality ? 0 : 1;
    }
  }
  result.respond = [rows, plain = respond](const Vector& point, bool with_jacobian) {
    const std::optional<ValueAndJacobian> sample = plain(point, with_jacobian);
    return sample ? std::optional(rows_of(*sample, rows)) : std::nullopt;
  };
  return result;
}

Iterate judge(const ResponseLayout& form, const Vector& point, const Vector& response,
              double tolerance) {
  return {point, response, form.cost(response), form.violations(response).norm(),
          form.worst_violation(response) <= tolerance};
}

}  // namespace fluxmap::optimizers
