#include "optimizers/subproblem.h"

namespace fluxmap::optimizers {

double Form::cost(const Vector& response) const {
  return is_match ? response.head(aims).norm() : response.head(aims).maxCoeff();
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

Subproblem Subproblem::with_toll(const Vector& centre, double toll) const {
  Subproblem result = *this;
  result.respond = [centre, toll, aims = form.aims, plain = respond](const Vector& point,
                                                                     bool with_jacobian) {
    std::optional<Sample> sample = plain(point, with_jacobian);
    if (sample) sample->values.head(aims).array() += toll * (point - centre).squaredNorm();
    if (sample && with_jacobian)
      sample->jacobian.topRows(aims).rowwise() += 2 * toll * (point - centre).transpose();
    return sample;
  };
  return result;
}

Subproblem Subproblem::restoration(bool keep_exact) const {
  Subproblem result = *this;
  result.form = {.is_match = true, .aims = 0};
  std::vector<int> rows;
  for (int index = 0; index < std::ssize(form.constraints); ++index) {
    if (keep_exact && form.constraints[index].is_exact) {
      result.form.constraints.push_back(form.constraints[index]);
      rows.push_back(form.aims + index);
    } else {
      rows.insert(rows.begin() + result.form.aims++, form.aims + index);
    }
  }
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
