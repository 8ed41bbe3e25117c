#include "optimizers/subproblem.h"

#include <numeric>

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

double Form::cost(const Vector& response) const {
  return is_match ? response.head(aims).norm() : response.head(aims).maxCoeff();
}

std::vector<int> Form::restoration_rows(bool keep_exact) const {
  std::vector<int> order;
  for (const bool is_kept : {false, true}) {
    for (int row = aims; row < rows(); ++row) {
      if ((keep_exact && constraints[row - aims].is_exact) == is_kept) order.push_back(row);
    }
  }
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
    paid.values.head(aims).array() += toll * step.squaredNorm();
    if (with_jacobian) paid.jacobian.topRows(aims).rowwise() += 2 * toll * step.transpose();
    return paid;
  };
  return result;
}

Subproblem Subproblem::restoration(bool keep_exact) const {
  Subproblem result = *this;
  result.form = {.is_match = true, .aims = 0};
  for (const Form::Constraint& constraint : form.constraints) {
    if (keep_exact && constraint.is_exact) {
      result.form.constraints.push_back(constraint);
    } else {
      ++result.form.aims;
    }
  }
  const std::vector<int> rows = form.restoration_rows(keep_exact);
  result.respond = [rows, aims = result.form.aims, original = *this](const Vector& point,
                                                                     bool with_jacobian) {
    std::optional<Sample> sample = original.respond(point, with_jacobian);
    if (!sample) return sample;
    Sample picked{sample->values(rows)};
    if (sample->has_jacobian()) picked.jacobian = sample->jacobian(rows, Eigen::all);
    for (int aim = 0; aim < aims; ++aim) {
      if (original.form.constraints[rows[aim] - original.form.aims].equality ||
          picked.values[aim] > 0)
        continue;
      picked.values[aim] = 0;
      if (picked.has_jacobian()) picked.jacobian.row(aim).setZero();
    }
    return std::optional(picked);
  };
  return result;
}

Candidate judge(const Form& form, const Vector& point, const Vector& response, double tolerance) {
  return {point, response, form.cost(response), form.violations(response).norm(),
          form.worst_violation(response) <= tolerance};
}

}  // namespace fluxmap::optimizers
