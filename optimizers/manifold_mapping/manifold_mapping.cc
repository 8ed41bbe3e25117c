// Manifold mapping (Echeverria, 2007, chapter 3), for a fine model f, a coarse model c and a target
// y. The coarse model is corrected by an affine map about the latest design x_k:
//
//   c_k(x) = f(x_k) + S (c(x) - c(x_k)),   S = dF pinv(dC),
//
// where the columns of dF and dC are differences of f and c between earlier designs, or their
// Jacobians.

#include "optimizers/manifold_mapping/manifold_mapping.h"

#include "optimizers/numerics/decompositions.h"
#include "optimizers/subproblem/epigraph.h"

namespace fluxmap::optimizers {

Matrix mapping_between(const Matrix& from, const Matrix& to) {
  const Svd factors(from);
  return to * factors.pseudo_inverse() + factors.complement();
}

Matrix inverse_mapping(const Matrix& fine, const Matrix& coarse) {
  const Svd factors(fine);
  return coarse * factors.pseudo_inverse() + Svd(coarse).complement() * factors.complement();
}

SubproblemTransform mapped_by(const Vector& base, const Vector& anchor, const Matrix& objective_map,
                              const Tangents& tangents) {
  return [=](const Subproblem& coarse) {
    const ResponseLayout& form = coarse.form;
    const std::vector<int> limits = form.expensive_rows();
    Matrix map = Matrix::Identity(form.rows(), form.rows());
    map.topLeftCorner(form.objective_count, form.objective_count) = objective_map;
    map(limits, limits) =
        mapping_between(tangents.coarse(limits, Eigen::all), tangents.fine(limits, Eigen::all));
    Subproblem mapped = coarse;
    mapped.respond = [=](const Vector& point, bool with_jacobian) {
      std::optional<ValueAndJacobian> sample = coarse.respond(point, with_jacobian);
      if (sample) sample->values = anchor + map * (sample->values - base);
      if (sample && sample->has_jacobian()) sample->jacobian = map * sample->jacobian;
      if (sample && sample->epigraph) {
        Epigraph epigraph = *sample->epigraph;
        epigraph.rows_by_excess = (map * epigraph.rows_by_excess).cwiseMax(0);
        sample->epigraph = std::make_shared<Epigraph>(std::move(epigraph));
      }
      return sample;
    };
    return mapped;
  };
}

SubproblemTransform with_target_moved(const ResponseLayout& form, const Vector& fine,
                                      const Vector& coarse, const Matrix& inverse_map,
                                      const Tangents& tangents) {
  Vector anchor = fine;
  if (form.is_least_squares)
    anchor.head(form.objective_count) = inverse_map * fine.head(form.objective_count);
  return mapped_by(coarse, anchor, Matrix::Identity(form.objective_count, form.objective_count),
                   tangents);
}

void Secants::add(const Vector& fine, const Vector& coarse) {
  fine_.push_back(fine);
  coarse_.push_back(coarse);
}

Tangents Secants::tangents() const {
  const auto count = std::min(std::ssize(fine_) - 1, variables_);
  Tangents result{Matrix(form_.rows(), count), Matrix(form_.rows(), count)};
  for (int back = 0; back < count; ++back) {
    result.fine.col(back) = fine_.back() - fine_[fine_.size() - 2 - back];
    result.coarse.col(back) = coarse_.back() - coarse_[coarse_.size() - 2 - back];
  }
  return result;
}

SubproblemTransform Secants::manifold_mapping() const {
  const Tangents of_objective = tangents().of_objectives(form_);
  return with_target_moved(form_, fine_.back(), coarse_.back(),
                           inverse_mapping(of_objective.fine, of_objective.coarse), tangents());
}

}  // namespace fluxmap::optimizers
