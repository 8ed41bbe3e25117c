#include <fmt/format.h>

#include <algorithm>

#include "core/goal.h"
#include "optimizers/global_search.h"
#include "optimizers/local_search.h"
#include "optimizers/methods.h"
#include "optimizers/surrogate/surrogate.h"
#include "optimizers/trust_region.h"

namespace fluxmap::optimizers {
namespace {

constexpr double first_radius = 0.5;
constexpr double smallest_radius = 1e-10;
// Whether anything is left to gain is judged at least this far out.
constexpr double look_ahead = 0.1;

/// Manifold mapping made safe: a first-order correction, a trust region, a merit function, and a
/// test of the fine model's optimality conditions before any claim.
class SafeMapping {
 public:
  explicit SafeMapping(Search& search)
      : search_(&search),
        surrogate_(search),
        tolerance_(search.tolerance()),
        accuracy_(std::min(tolerance_, search.fine().model().accuracy())) {}

  Verdict run() {
    start_at_coarse_optimum();
    while (true) {
      surrogate_.align(*centre_);
      const Plan plan = optimise_surrogate();
      const bool is_done = is_stationary(plan);
      if (confirm_slopes(plan, is_done)) continue;
      if (is_done && plan.restores && leap_to_feasible_region()) continue;
      if (is_done)
        return plan.restores ? end(Status::infeasible, "no feasible design was found")
                             : claim_optimum(plan);
      if (sharpen_search(plan)) continue;
      if (region_.radius() < smallest_radius) return end(Status::stalled, why_stalled(plan));
      take_step(plan);
    }
  }

 private:
  /// The surrogate's optimum within the trust region, and the conditions at the centre.
  struct Plan {
    Candidate next;
    /// No point in reach is feasible, so the violation takes the place of the cost.
    bool restores = false;
    Optimality optimality{};
    /// What the residual and the gain are measured against.
    double slope_scale = 1;
    double negligible_gain = 0;
  };

  [[nodiscard]] Candidate here() const { return search_->judge(*centre_); }
  [[nodiscard]] Subproblem mapped() const {
    Subproblem problem = search_->subproblem(surrogate_.outputs());
    problem.tolerance *= sharpness_;
    return problem;
  }
  [[nodiscard]] Verdict end(Status status, std::string reason) const {
    return {status, std::move(reason), status == Status::stalled ? nullptr : centre_};
  }

  void start_at_coarse_optimum() {
    centre_ = &surrogate_.visit_start();
    if (search_->has_coarse()) return try_runner_up();
    region_ = TrustRegion(look_ahead);
    if (!centre_->outputs.has_jacobian()) probe_axes();
    surrogate_.align(*centre_);
    search_->calibrate(surrogate_.outputs());
  }

  bool probe_axes() {
    const auto size = centre_->point.size();
    std::vector<Vector> axes(size);
    for (int axis = 0; axis < size; ++axis) axes[axis] = Vector::Unit(size, axis);
    return surrogate_.probe_all(*centre_, axes);
  }

  /// An optimum that the fine model rejects outright may be a flaw of the coarse one.
  void try_runner_up() {
    constexpr double outright = 0.3;
    int tries = 0;
    for (const Candidate& candidate : search_->runners_up()) {
      if (here().violation < outright || !candidate.feasible || ++tries > 2) return;
      const Visit* other = surrogate_.visit(search_->polished(candidate).point);
      if (other == nullptr) continue;
      const bool is_sound = search_->judge(*other).violation < here().violation / 10;
      surrogate_.forget(is_sound ? *centre_ : *other);
      if (is_sound) centre_ = other;
    }
  }

  /// The cost itself, unless it is mostly an offset, or all but zero.
  [[nodiscard]] double cost_scale(double cost) const {
    const double spread = search_->responder().cost_spread();
    return spread > 0 ? std::clamp(cost, 1e-3 * spread, spread) : std::max(cost, 1e-300);
  }

  [[nodiscard]] Candidate step_within(double radius) const {
    const Subproblem problem = mapped();
    // Secant slopes hold only nearby, so a long way down a flat valley has to be worth its while.
    // With this toll a slope that counts as harmless gains less than the accuracy.
    const bool hesitates =
        !centre_->outputs.has_jacobian() && !problem.form.is_match && accuracy_ > 0;
    const double toll = hesitates ? cost_scale(std::abs(here().cost)) / 2 : 0;
    const auto restate = [&](const Subproblem& level) {
      return level.near(centre_->point, radius).with_toll(centre_->point, toll);
    };
    // Further levels bring the search close; only the first has the slopes that the claim rests on.
    Vector start = centre_->point;
    if (const std::vector<Function> levels = surrogate_.all_levels(); levels.size() > 1) {
      const auto near = search_->ladder(levels).restated(restate).solve(start);
      if (near && near->is_better_than(here())) start = near->point;
    }
    const auto next = solve_locally(restate(problem), start);
    const auto response = next ? problem.respond(next->point, false) : std::nullopt;
    return response ? judge(problem.form, next->point, response->values, problem.tolerance)
                    : here();
  }

  [[nodiscard]] Plan optimise_surrogate() const {
    Plan plan{step_within(region_.radius())};
    const Candidate now = here();
    plan.restores =
        !now.feasible && search_->form().worst_violation(plan.next.response) > tolerance_;
    Subproblem problem = mapped();
    if (plan.restores) problem = problem.restoration(keeps_exact_constraints(now));
    const std::optional<Sample> response = problem.respond(now.point, true);
    if (!response)
      throw Stop{{Status::failed, "the coarse model has no slopes at the best design"}};
    const double cost = std::abs(problem.form.cost(response->values));
    const double spread = search_->responder().cost_spread();
    if (problem.form.is_match) {
      const double least_share =
          plan.restores ? 1 : std::ranges::min(search_->goal().target_shares());
      plan.slope_scale = std::max(response->jacobian.topRows(problem.form.aims).norm(), cost);
      plan.negligible_gain = std::max({1e-13, plan.restores ? tolerance_ * cost : 0,
                                       accuracy_ * std::max(cost, 0.1 * least_share)});
    } else {
      plan.slope_scale = cost_scale(cost);
      // Exact slopes see a gain through the model's error; differences of its values cannot.
      const double visible = centre_->outputs.has_jacobian() ? 0.1 : 1;
      plan.negligible_gain =
          std::max(1e-13 * std::max(cost, spread), visible * accuracy_ * plan.slope_scale);
    }
    plan.optimality =
        examine(problem.form, now.point, *response, 2 * tolerance_, tolerance_ * plan.slope_scale,
                tolerance_ * search_->space().reach(now.point));
    return plan;
  }

  [[nodiscard]] bool keeps_exact_constraints(const Candidate& candidate) const {
    const Form& form = search_->form();
    const Vector violations = form.violations(candidate.response);
    for (int index = 0; index < violations.size(); ++index) {
      if (form.constraints[index].is_exact && violations[index] > tolerance_) return false;
    }
    return true;
  }

  /// A restoration has the constraints alone as its rows, and in another order.
  [[nodiscard]] Vector multipliers_by_row(const Plan& plan) const {
    if (!plan.restores) return plan.optimality.multipliers;
    Vector multipliers = Vector::Zero(search_->form().rows());
    multipliers(search_->form().restoration_rows(keeps_exact_constraints(here()))) =
        plan.optimality.multipliers;
    return multipliers;
  }

  /// Either the step and the residual are within the tolerance, or what is left to gain is lost in
  /// the model's own error.
  [[nodiscard]] bool is_stationary(const Plan& plan) const {
    const Candidate now = here();
    const double residual = plan.optimality.residual / plan.slope_scale;
    // Bounds that span decades steepen every slope in the box, so judge it per relative change.
    const double reach = std::min(1.0, search_->space().reach(now.point).maxCoeff());
    if ((!now.feasible && !plan.restores) || residual * reach > std::sqrt(tolerance_)) return false;
    const bool is_cramped =
        region_.radius() < look_ahead && length_of(plan.next) > 0.99 * region_.radius();
    const Candidate next = is_cramped ? step_within(look_ahead) : plan.next;
    if (plan.restores) return now.violation - next.violation <= plan.negligible_gain;
    // What the cost owes to each constraint's being a little off. That must be within the
    // tolerance either way, and taking back a violation is no loss.
    const auto count = std::ssize(search_->form().constraints);
    const Vector owed =
        plan.optimality.multipliers.tail(count).cwiseProduct(now.response.tail(count));
    if (std::abs(owed.sum()) > tolerance_ * std::max(plan.slope_scale, std::abs(now.cost)))
      return false;
    const double gain = now.cost - next.cost + std::max(owed.sum(), 0.0);
    return gain <= plan.negligible_gain ||
           (residual <= 10 * tolerance_ &&
            search_->space().distance(now.point, next.point) <= tolerance_);
  }

  [[nodiscard]] double length_of(const Candidate& next) const {
    return (next.point - centre_->point).lpNorm<Eigen::Infinity>();
  }

  /// Takes a difference along each way whose slope is in enough doubt to change the verdict. That
  /// is due before a claim, and earlier once secant steps have nothing more to go on.
  bool confirm_slopes(const Plan& plan, bool is_done) {
    if (centre_->outputs.has_jacobian()) return false;
    const auto& ways = plan.optimality.ways;
    const double harmless = std::max(tolerance_, std::sqrt(accuracy_)) * plan.slope_scale;
    const bool is_settling =
        length_of(plan.next) < 0.02 && here().violation < 0.01 && !plan.restores;
    const bool is_lost = region_.rejections() >= 2;
    const std::vector<double> doubts = surrogate_.doubts(plan.optimality, multipliers_by_row(plan));
    if (is_done && sample_slopes(ways, doubts, harmless)) return true;
    std::vector<Vector> doubtful;
    for (std::size_t way = 0; way < ways.size(); ++way) {
      const bool is_swamped =
          ways[way].margin == 0 && is_settling && doubts[way] > 10 * plan.optimality.residual;
      if (doubts[way] <= harmless + ways[way].margin || !(is_done || is_lost || is_swamped))
        continue;
      doubtful.push_back(ways[way].direction);
    }
    bool has_probed = surrogate_.probe_all(*centre_, doubtful);
    // Failed steps may also come from wrong slopes across the constraints.
    if (region_.rejections() >= 4) has_probed |= probe_axes();
    if (has_probed && is_lost) region_.forgive();
    return has_probed;
  }

  /// Before many differences, two along random blends of the doubtful ways show how large the doubt
  /// really is. If nothing has been seen of the fine model's slopes, one is taken in any case.
  bool sample_slopes(const std::vector<Optimality::Way>& ways, const std::vector<double>& doubts,
                     double harmless) {
    const int taken = surrogate_.samples_at_centre();
    const Vector shares =
        scatter(static_cast<int>(ways.size()), 1, search_->options().seed + taken).front();
    Vector blend = Vector::Zero(centre_->point.size());
    int doubtful = 0;
    for (int way = 0; way < shares.size(); ++way) {
      if (surrogate_.has_evidence() && doubts[way] <= harmless + ways[way].margin) continue;
      ++doubtful;
      blend += (ways[way].margin > 0 ? shares[way] : 2 * shares[way] - 1) * ways[way].direction;
    }
    // An exact model's tolerance is too fine for a sample ever to clear it.
    const bool is_due =
        surrogate_.has_evidence() ? accuracy_ > 0 && doubtful > 2 && taken < 2 : doubtful > 0;
    return is_due && surrogate_.sample(*centre_, blend.normalized());
  }

  /// The least violation here may be only a local one. The surrogate is cheap to search whole.
  bool leap_to_feasible_region() {
    if (++leaps_ > 3) return false;
    const auto found = solve_globally(mapped(), centre_->point, search_->scattered_points());
    if (!found || found->violation > 0.5 * here().violation) return false;
    const Visit* there = surrogate_.visit(found->point);
    if (there != nullptr && search_->judge(*there).is_better_than(here())) {
      centre_ = there;
      region_ = TrustRegion(first_radius);
    }
    return true;
  }

  /// A search on a noisy coarse model ends once its gains are small, which in a flat valley can be
  /// before it has moved at all.
  bool sharpen_search(const Plan& plan) {
    if (search_->coarse_noise() == 0 || length_of(plan.next) > 0 || sharpness_ < 5e-3) return false;
    sharpness_ /= 10;
    return true;
  }

  /// Keeps the step if the fine model gains a share of what the surrogate promised.
  void take_step(const Plan& plan) {
    const Candidate now = here();
    const Candidate& next = plan.next;
    const auto count = std::ssize(search_->form().constraints);
    region_.prepare(
        now, next, plan.restores,
        std::max(1.5 * plan.optimality.multipliers.tail(count).norm(), 1e-3 * plan.slope_scale),
        tolerance_);
    const Visit* there =
        region_.gain(now, next) > 0 && length_of(next) > 0 ? surrogate_.visit(next.point) : nullptr;
    const Candidate reached = there != nullptr ? search_->judge(*there) : now;
    if (region_.judge(now, next, there != nullptr ? &reached : nullptr)) centre_ = there;
  }

  [[nodiscard]] Verdict claim_optimum(const Plan& plan) const {
    std::string basis = "the fine model's exact derivatives";
    if (!centre_->outputs.has_jacobian()) {
      basis = surrogate_.probe_count() > 0
                  ? fmt::format("secant slopes and {} differences of the fine model",
                                surrogate_.probe_count())
                  : "secant slopes; the models' slopes differed too little to call for differences";
    }
    Verdict verdict =
        end(Status::converged,
            fmt::format("a local optimum, with an optimality residual of {:.1e} by {}",
                        plan.optimality.residual / plan.slope_scale, basis));
    verdict.multipliers = plan.optimality.multipliers.tail(std::ssize(search_->form().constraints));
    return verdict;
  }

  [[nodiscard]] static std::string why_stalled(const Plan& plan) {
    return fmt::format(
        "no step improves the fine model, yet the optimality residual is {:.1e}. The "
        "model may be noisy, have a kink or fail nearby",
        plan.optimality.residual / plan.slope_scale);
  }

  Search* search_;
  Surrogate surrogate_;
  double tolerance_;
  double accuracy_;
  const Visit* centre_ = nullptr;
  TrustRegion region_{first_radius};
  int leaps_ = 0;
  double sharpness_ = 1;
};

}  // namespace

Method auto_method() {
  return {{"auto",
           "Manifold mapping with a first-order correction, a trust region and an optimality test"},
          [](Search& search) {
            const Verdict verdict = SafeMapping(search).run();
            return search.drop_derived_level(verdict) ? SafeMapping(search).run() : verdict;
          }};
}

}  // namespace fluxmap::optimizers
