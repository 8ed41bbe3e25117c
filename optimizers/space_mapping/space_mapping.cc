#include "optimizers/space_mapping/space_mapping.h"

#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/numerics/decompositions.h"
#include "optimizers/subproblem/global_search.h"

namespace fluxmap::optimizers {
namespace {

/// The outputs of a level at the z that begins at `first` within a mapping's value.
std::optional<Sample> through(const Function& level, const Sample& mapped, Eigen::Index first,
                              Eigen::Index size, bool with_jacobian) {
  const Vector wanted = mapped.values.segment(first, size);
  const Vector allowed = inside_box(wanted);
  // Outside its bounds the model goes on along its tangent.
  std::optional<Sample> outputs = level(allowed, with_jacobian || allowed != wanted);
  if (!outputs) return outputs;
  if (allowed != wanted) outputs->values += outputs->jacobian * (wanted - allowed);
  outputs->jacobian = with_jacobian
                          ? Matrix(outputs->jacobian * mapped.jacobian.middleRows(first, size))
                          : Matrix();
  return outputs;
}

}  // namespace

SpaceMapping::SpaceMapping(Search& search)
    : search_(&search),
      levels_(search.levels().coarse_levels()),
      limits_(search.form().expensive_rows()),
      size_(search.space().size()),
      coarse_optimum_(search.starts().coarse_optimum()) {
  const OwnVariables* own = search.levels().own_variables();
  if (own == nullptr) return;
  levels_ = {own->outputs(coarse_optimum_)};
  size_ = own->size();
  Ladder ladder = over_coarse_variables(coarse_optimum_);
  ladder.scattered = scatter(static_cast<int>(size_), 100, search.options().seed);
  coarse_optimum_ = point_of(ladder.solve(inside_box(own->nominal(coarse_optimum_).values)));
}

Sample SpaceMapping::nominal(const Vector& point) const {
  const OwnVariables* own = search_->levels().own_variables();
  const Sample one =
      own != nullptr ? own->nominal(point) : Sample{point, Matrix::Identity(size_, size_)};
  const int copies = limits_.empty() ? 1 : 2;
  return {one.values.replicate(copies, 1), one.jacobian.replicate(copies, 1)};
}

Ladder SpaceMapping::over_coarse_variables(const Vector& point) const {
  Ladder ladder = search_->ladder(levels_);
  for (std::size_t level = 0; level < levels_.size(); ++level) {
    Subproblem& rung = ladder.rungs[level];
    rung.lower = Vector::Zero(size_);
    rung.upper = Vector::Ones(size_);
    rung.respond = search_->responder().at_fixed_design(point, levels_[level]);
  }
  if (size_ != point.size()) ladder.scattered.clear();
  return ladder;
}

Vector SpaceMapping::extract_for_cost(const Visit& visit) const {
  const Vector guess = inside_box(nominal(visit.point).values.head(size_));
  const Vector fine = search_->judge(visit).response;
  const auto nearest = [&](const Subproblem& level) {
    return level.fitted_to(fine, level.form.aim_rows(), guess);
  };
  return point_of(over_coarse_variables(visit.point).restated(nearest).solve(guess));
}

/// Of all z at which the coarse constraints equal the fine ones, that with the least cost.
Vector SpaceMapping::extract_for_constraints(const Visit& visit) const {
  const Vector fine = search_->judge(visit).response;
  const auto equalised = [&](const Subproblem& level) {
    Subproblem result = level;
    Vector shift = Vector::Zero(fine.size());
    for (const int row : limits_) {
      result.form.constraints[row - level.form.aims].equality = true;
      shift[row] = fine[row];
    }
    result.respond = [level, shift](const Vector& point, bool with_jacobian) {
      std::optional<Sample> sample = level.respond(point, with_jacobian);
      if (!sample) return sample;
      // An equality has no epigraph form.
      return std::optional(Sample{sample->values - shift, sample->jacobian});
    };
    return result;
  };
  const Ladder ladder = search_->levels().own_variables() != nullptr
                            ? over_coarse_variables(visit.point)
                            : search_->ladder();
  return point_of(
      ladder.restated(equalised).solve(inside_box(nominal(visit.point).values.head(size_))));
}

Sample SpaceMapping::extract(const Visit& visit) const {
  Sample result{nominal(visit.point).values};
  result.values.head(size_) = extract_for_cost(visit);
  if (!limits_.empty()) result.values.tail(size_) = extract_for_constraints(visit);
  if (!visit.outputs.has_jacobian() || !has_primal_form()) return result;
  const auto coarse = over_coarse_variables(visit.point).rungs.front().respond(result.values, true);
  const auto fine = search_->responder().respond(visit.point, visit.outputs, true);
  const int aims = search_->form().aims;
  if (coarse && fine)
    result.jacobian =
        Svd(coarse->jacobian.topRows(aims)).pseudo_inverse() * fine->jacobian.topRows(aims);
  return result;
}

Subproblem SpaceMapping::primal(const Function& mapping) const {
  Subproblem problem = search_->subproblem(search_->levels().coarse());
  const auto count = std::ssize(problem.form.constraints);
  problem.form.aims = static_cast<int>(size_);
  problem.noise = 0;
  problem.respond = [=, this, limits = problem.respond](
                        const Vector& point, bool with_jacobian) -> std::optional<Sample> {
    const std::optional<Sample> mapped = mapping(point, true);
    const auto exact = count > 0 ? limits(point, true) : Sample{Vector(), Matrix(0, point.size())};
    if (!mapped || !exact) return std::nullopt;
    Sample both{Vector(size_ + count), Matrix(size_ + count, with_jacobian ? point.size() : 0)};
    both.values << mapped->values - coarse_optimum_, exact->values.tail(count);
    if (with_jacobian) both.jacobian << mapped->jacobian, exact->jacobian.bottomRows(count);
    return both;
  };
  return problem;
}

Ladder SpaceMapping::dual(const Function& mapping) const {
  Ladder ladder = search_->ladder(levels_);
  for (std::size_t index = 0; index < levels_.size(); ++index) {
    ladder.rungs[index].respond = [=, this](const Vector& point,
                                            bool with_jacobian) -> std::optional<Sample> {
      const std::optional<Sample> mapped = mapping(point, with_jacobian);
      const auto respond_at = [&](Eigen::Index first) {
        const auto outputs =
            mapped ? through(levels_[index], *mapped, first, size_, with_jacobian) : std::nullopt;
        return outputs ? search_->responder().respond(point, *outputs, with_jacobian)
                       : std::nullopt;
      };
      std::optional<Sample> response = respond_at(0);
      if (!response || limits_.empty()) return response;
      const std::optional<Sample> second = respond_at(size_);
      if (!second) return std::nullopt;
      for (const int row : limits_) {
        response->values[row] = second->values[row];
        response->jacobian.row(row) = second->jacobian.row(row);
      }
      return response;
    };
  }
  return ladder;
}

Ladder SpaceMapping::primal_if_possible(const Function& mapping) const {
  return has_primal_form() ? Ladder{{primal(mapping)}, {}, 0} : dual(mapping);
}

LinearMapping::LinearMapping(const SpaceMapping& mapping, const Visit& first)
    : mapping_(&mapping),
      point_(first.point),
      at_{mapping.extract(first).values, mapping.nominal(first.point).jacobian} {}

void LinearMapping::update(const Visit& visit) {
  const Vector value = mapping_->extract(visit).values;
  update_by_broyden(at_.jacobian, visit.point - point_, value - at_.values);
  at_.values = value;
  point_ = visit.point;
}

}  // namespace fluxmap::optimizers
