// Space mapping (Echeverria, 2007, chapter 2), for a fine model f(x), a coarse model c(z) and a
// target y:
//
//   p(x) = argmin_z |c(z) - f(x)|   (parameter extraction),   z* = argmin_z |c(z) - y|.
//
// The primal problem is min |p(x) - z*|, and the dual problem is min |c(p(x)) - y|.

#include "optimizers/space_mapping/space_mapping.h"

#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/numerics/decompositions.h"
#include "optimizers/subproblem/global_search.h"

namespace fluxmap::optimizers {
namespace {

/// The outputs of a level at the z that begins at `first` within a mapping's value.
std::optional<ValueAndJacobian> through(const VectorFunction& level, const ValueAndJacobian& mapped,
                                        Eigen::Index first, Eigen::Index size, bool with_jacobian) {
  const Vector wanted = mapped.values.segment(first, size);
  const Vector allowed = inside_box(wanted);
  // Outside its bounds the model goes on along its tangent.
  std::optional<ValueAndJacobian> outputs = level(allowed, with_jacobian || allowed != wanted);
  if (!outputs) return outputs;
  if (allowed != wanted) outputs->values += outputs->jacobian * (wanted - allowed);
  outputs->jacobian = with_jacobian
                          ? Matrix(outputs->jacobian * mapped.jacobian.middleRows(first, size))
                          : Matrix();
  return outputs;
}

}  // namespace

SpaceMapping::SpaceMapping(OptimizationRun& run)
    : run_(&run),
      levels_(run.levels().coarse_levels()),
      limits_(run.form().expensive_rows()),
      size_(run.space().size()),
      coarse_optimum_(run.starts().coarse_optimum()) {
  const CoarseParameters* own = run.levels().own_variables();
  if (own == nullptr) return;
  levels_ = {own->outputs(coarse_optimum_)};
  size_ = own->size();
  MultilevelSubproblem multilevel = over_coarse_variables(coarse_optimum_);
  multilevel.scattered = latin_hypercube(static_cast<int>(size_), 100, run.options().seed);
  coarse_optimum_ = point_of(multilevel.solve(inside_box(own->nominal(coarse_optimum_).values)));
}

ValueAndJacobian SpaceMapping::nominal(const Vector& point) const {
  const CoarseParameters* own = run_->levels().own_variables();
  const ValueAndJacobian one = own != nullptr
                                   ? own->nominal(point)
                                   : ValueAndJacobian{point, Matrix::Identity(size_, size_)};
  const int copies = limits_.empty() ? 1 : 2;
  return {one.values.replicate(copies, 1), one.jacobian.replicate(copies, 1)};
}

MultilevelSubproblem SpaceMapping::over_coarse_variables(const Vector& point) const {
  MultilevelSubproblem multilevel = run_->multilevel(levels_);
  for (std::size_t level = 0; level < levels_.size(); ++level) {
    Subproblem& level_problem = multilevel.levels[level];
    level_problem.lower = Vector::Zero(size_);
    level_problem.upper = Vector::Ones(size_);
    level_problem.respond = run_->scaled_goal().at_fixed_design(point, levels_[level]);
  }
  if (size_ != point.size()) multilevel.scattered.clear();
  return multilevel;
}

Vector SpaceMapping::extract_for_cost(const FineEvaluation& fine_point) const {
  const Vector guess = inside_box(nominal(fine_point.point).values.head(size_));
  const Vector fine = run_->judge(fine_point).response;
  const auto nearest = [&](const Subproblem& level) {
    return level.fitted_to(fine, level.form.objective_rows(), guess);
  };
  return point_of(over_coarse_variables(fine_point.point).restated(nearest).solve(guess));
}

/// Of all z at which the coarse constraints equal the fine ones, that with the least cost.
Vector SpaceMapping::extract_for_constraints(const FineEvaluation& fine_point) const {
  const Vector fine = run_->judge(fine_point).response;
  const auto equalised = [&](const Subproblem& level) {
    Subproblem result = level;
    Vector shift = Vector::Zero(fine.size());
    for (const int row : limits_) {
      result.form.constraints[row - level.form.objective_count].equality = true;
      shift[row] = fine[row];
    }
    result.respond = [level, shift](const Vector& point, bool with_jacobian) {
      std::optional<ValueAndJacobian> sample = level.respond(point, with_jacobian);
      if (!sample) return sample;
      // An equality has no epigraph form.
      return std::optional(ValueAndJacobian{sample->values - shift, sample->jacobian});
    };
    return result;
  };
  const MultilevelSubproblem multilevel = run_->levels().own_variables() != nullptr
                                              ? over_coarse_variables(fine_point.point)
                                              : run_->multilevel();
  return point_of(multilevel.restated(equalised).solve(
      inside_box(nominal(fine_point.point).values.head(size_))));
}

ValueAndJacobian SpaceMapping::extract(const FineEvaluation& fine_point) const {
  ValueAndJacobian result{nominal(fine_point.point).values};
  result.values.head(size_) = extract_for_cost(fine_point);
  if (!limits_.empty()) result.values.tail(size_) = extract_for_constraints(fine_point);
  if (!fine_point.outputs.has_jacobian() || !has_primal_form()) return result;
  const auto coarse =
      over_coarse_variables(fine_point.point).levels.front().respond(result.values, true);
  const auto fine = run_->scaled_goal().respond(fine_point.point, fine_point.outputs, true);
  const int objective_count = run_->form().objective_count;
  if (coarse && fine)
    result.jacobian = Svd(coarse->jacobian.topRows(objective_count)).pseudo_inverse() *
                      fine->jacobian.topRows(objective_count);
  return result;
}

Subproblem SpaceMapping::primal(const VectorFunction& mapping) const {
  Subproblem problem = run_->subproblem(run_->levels().coarse());
  const auto count = std::ssize(problem.form.constraints);
  problem.form.objective_count = static_cast<int>(size_);
  problem.noise = 0;
  problem.respond = [=, this, limits = problem.respond](
                        const Vector& point,
                        bool with_jacobian) -> std::optional<ValueAndJacobian> {
    const std::optional<ValueAndJacobian> mapped = mapping(point, true);
    const auto exact =
        count > 0 ? limits(point, true) : ValueAndJacobian{Vector(), Matrix(0, point.size())};
    if (!mapped || !exact) return std::nullopt;
    ValueAndJacobian both{Vector(size_ + count),
                          Matrix(size_ + count, with_jacobian ? point.size() : 0)};
    both.values << mapped->values - coarse_optimum_, exact->values.tail(count);
    if (with_jacobian) both.jacobian << mapped->jacobian, exact->jacobian.bottomRows(count);
    return both;
  };
  return problem;
}

MultilevelSubproblem SpaceMapping::dual(const VectorFunction& mapping) const {
  MultilevelSubproblem multilevel = run_->multilevel(levels_);
  for (std::size_t index = 0; index < levels_.size(); ++index) {
    multilevel.levels[index].respond =
        [=, this](const Vector& point, bool with_jacobian) -> std::optional<ValueAndJacobian> {
      const std::optional<ValueAndJacobian> mapped = mapping(point, with_jacobian);
      const auto respond_at = [&](Eigen::Index first) {
        const auto outputs =
            mapped ? through(levels_[index], *mapped, first, size_, with_jacobian) : std::nullopt;
        return outputs ? run_->scaled_goal().respond(point, *outputs, with_jacobian) : std::nullopt;
      };
      std::optional<ValueAndJacobian> response = respond_at(0);
      if (!response || limits_.empty()) return response;
      const std::optional<ValueAndJacobian> second = respond_at(size_);
      if (!second) return std::nullopt;
      for (const int row : limits_) {
        response->values[row] = second->values[row];
        response->jacobian.row(row) = second->jacobian.row(row);
      }
      return response;
    };
  }
  return multilevel;
}

MultilevelSubproblem SpaceMapping::primal_if_possible(const VectorFunction& mapping) const {
  return has_primal_form() ? MultilevelSubproblem{{primal(mapping)}, {}, 0} : dual(mapping);
}

LinearMapping::LinearMapping(const SpaceMapping& mapping, const FineEvaluation& first)
    : mapping_(&mapping),
      point_(first.point),
      at_{mapping.extract(first).values, mapping.nominal(first.point).jacobian} {}

void LinearMapping::update(const FineEvaluation& fine_point) {
  const Vector value = mapping_->extract(fine_point).values;
  update_by_broyden(at_.jacobian, fine_point.point - point_, value - at_.values);
  at_.values = value;
  point_ = fine_point.point;
}

}  // namespace fluxmap::optimizers
