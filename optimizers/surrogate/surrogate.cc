#include "optimizers/surrogate/surrogate.h"

#include <algorithm>

#include "core/goal.h"

namespace fluxmap::optimizers {

Surrogate::Surrogate(Search& search) : search_(&search) {
  for (const auto& output : search.goal().simulated())
    output_count_ += output.count * search.goal().corners();
}

std::optional<Sample> Surrogate::coarse(const Vector& point, bool with_jacobian) const {
  if (search_->has_coarse()) return search_->coarse()(point, with_jacobian);
  return Sample{Vector::Zero(output_count_), Matrix::Zero(output_count_, point.size())};
}

void Surrogate::learn(const Visit& visit, const Sample& coarse_outputs) {
  const auto is_known = [&](const Observation& seen) { return seen.point == visit.point; };
  if (std::ranges::any_of(observations_, is_known)) return;
  const Model& model = search_->fine().model();
  const bool has_slopes = visit.outputs.has_jacobian() && coarse_outputs.has_jacobian();
  // A new mesh shifts the values by up to the accuracy. Where slopes are known, that must not bend
  // the fit.
  observations_.push_back(
      {visit.point,
       {},
       visit.outputs.values,
       coarse_outputs.values,
       has_slopes ? model.accuracy() : std::max(model.noise(), search_->coarse_noise())});
  for (int axis = 0; has_slopes && axis < visit.point.size(); ++axis) {
    observations_.push_back({visit.point, Vector::Unit(visit.point.size(), axis),
                             visit.outputs.jacobian.col(axis), coarse_outputs.jacobian.col(axis),
                             1e-2 * model.accuracy()});
  }
}

const Visit* Surrogate::visit(const Vector& point) {
  const auto coarse_outputs = coarse(point, search_->fine().model().offers_gradient());
  const Visit* visit = coarse_outputs ? search_->visit(point, true) : nullptr;
  if (visit != nullptr) learn(*visit, *coarse_outputs);
  return visit;
}

const Visit& Surrogate::visit_start() {
  const Visit* first = visit(search_->visit_start(true).point);
  if (first == nullptr)
    throw Stop{{Status::failed, "no design was found at which both models work"}};
  if (!search_->has_inherited()) return *first;
  std::vector<Vector> known;
  for (const Visit& earlier : search_->visits()) known.push_back(earlier.point);
  std::ranges::stable_sort(known, {},
                           [&](const Vector& point) { return (point - first->point).norm(); });
  known.resize(std::min<std::size_t>(known.size(), 2 * first->point.size() + 2));
  for (const Vector& point : known) visit(point);
  return *first;
}

std::vector<Vector> Surrogate::probe_points(const Visit& centre, const Vector& direction) const {
  const DesignSpace& space = search_->space();
  // What is differenced is the gap between the models, which bends little; noise allows long steps.
  const double share =
      std::max(search_->fine().difference_step(), std::cbrt(search_->fine().noise()));
  const Vector step = share / space.distance(centre.point, centre.point + direction) * direction;
  std::vector points{inside_box(centre.point + step), inside_box(centre.point - step)};
  if ((points[1] - centre.point).norm() > 1.01 * (points[0] - centre.point).norm())
    std::swap(points[0], points[1]);
  std::erase_if(points, [&](const Vector& point) {
    return (point - centre.point).norm() < 0.1 * step.norm();
  });
  return points;
}

bool Surrogate::probe_all(const Visit& centre, const std::vector<Vector>& directions) {
  std::vector<Vector> first_points;
  for (const Vector& direction : directions) {
    const std::vector<Vector> points = probe_points(centre, direction);
    if (!points.empty() && coarse(points.front(), false)) first_points.push_back(points.front());
  }
  search_->solve_ahead(first_points, false);
  bool has_probed = false;
  for (const Vector& direction : directions) has_probed |= probe(centre, direction);
  return has_probed;
}

bool Surrogate::probe(const Visit& centre, const Vector& direction) {
  for (const Vector& point : probe_points(centre, direction)) {
    const double length = (point - centre.point).norm();
    if (std::ranges::count(probed_, point) > 0) return false;
    const auto coarse_here = coarse(centre.point, false);
    const auto coarse_there = coarse(point, false);
    const Visit* there = coarse_here && coarse_there ? search_->visit(point, false) : nullptr;
    if (there == nullptr) continue;
    observations_.push_back({(point + centre.point) / 2, (point - centre.point) / length,
                             (there->outputs.values - centre.outputs.values) / length,
                             (coarse_there->values - coarse_here->values) / length,
                             std::max(search_->fine().model().noise(), 1e-16) / length});
    probed_.push_back(point);
    return true;
  }
  return false;
}

bool Surrogate::sample(const Visit& centre, const Vector& direction) {
  if (!probe(centre, direction)) return false;
  const Observation& seen = observations_.back();
  const Sample coarse_slope{centre_.coarse, seen.coarse * seen.direction.transpose()};
  surprises_.emplace_back(seen.fine - correction_->apply(seen.point, coarse_slope, true).jacobian *
                                          seen.direction);
  return true;
}

void Surrogate::forget(const Visit& visit) {
  std::erase_if(observations_, [&](const Observation& seen) { return seen.point == visit.point; });
}

/// The ratio of fine to coarse values, where it is plausible and has been steady.
Vector Surrogate::output_scales() const {
  Vector scales = centre_.fine.cwiseQuotient(centre_.coarse);
  for (int output = 0; output < output_count_; ++output) {
    double scaled_miss = 0;
    double shifted_miss = 0;
    for (const Observation& seen : observations_) {
      const bool is_slope = seen.direction.size() > 0;
      const double fine = seen.fine[output] - (is_slope ? 0 : centre_.fine[output]);
      const double coarse = seen.coarse[output] - (is_slope ? 0 : centre_.coarse[output]);
      scaled_miss += std::pow(fine - scales[output] * coarse, 2);
      shifted_miss += std::pow(fine - coarse, 2);
    }
    const double widest = shifted_miss > 0 ? 1e3 : 3;
    if (!(scales[output] > 1 / widest && scales[output] < widest && scaled_miss <= shifted_miss))
      scales[output] = 1;
  }
  return scales;
}

void Surrogate::align(const Visit& centre) {
  if (!surprises_.empty() && centre.point != centre_.point) surprises_.clear();
  std::vector<Observation> others;
  for (const Observation& seen : observations_) {
    if (seen.point == centre.point && seen.direction.size() == 0) {
      centre_ = seen;
    } else {
      others.push_back(seen);
    }
  }
  has_exact_slopes_ = centre.outputs.has_jacobian();
  correction_.emplace(centre_, std::move(others), output_scales());
}

Function Surrogate::corrected(const Function& level) const {
  return [this, level](const Vector& point, bool with_jacobian) -> std::optional<Sample> {
    const std::optional<Sample> outputs = level(point, with_jacobian);
    if (!outputs) return std::nullopt;
    return correction_->apply(point, *outputs, with_jacobian);
  };
}

Function Surrogate::outputs() const {
  return corrected(
      [this](const Vector& point, bool with_jacobian) { return coarse(point, with_jacobian); });
}

std::vector<Function> Surrogate::all_levels() const {
  std::vector<Function> levels = search_->coarse_levels();
  for (Function& level : levels) level = corrected(level);
  return levels;
}

std::vector<double> Surrogate::doubts(const Optimality& optimality,
                                      const Vector& multipliers) const {
  std::vector<double> result(optimality.ways.size());
  if (has_exact_slopes_) return result;
  // Models that differ in value are taken to differ in slope by as much, even if none has shown it.
  const Vector disagreement =
      correction_->disagreement().cwiseMax((centre_.fine - centre_.coarse).cwiseAbs());
  const Vector weights =
      search_->responder().by_outputs(centre_.point, centre_.fine).transpose() * multipliers;
  constexpr double standard_deviations = 3;
  double spread = weights.cwiseProduct(disagreement).norm();
  if (surprises_.size() >= 2)
    spread = std::hypot(weights.dot(surprises_[0]), weights.dot(surprises_[1])) / std::sqrt(2.0);
  for (std::size_t way = 0; way < result.size(); ++way) {
    result[way] =
        standard_deviations * spread * correction_->ignorance(optimality.ways[way].direction);
  }
  return result;
}

}  // namespace fluxmap::optimizers
