#include "optimizers/nlopt_run.h"

#include <exception>
#include <memory>

namespace fluxmap::optimizers {
namespace {

/// Restates a subproblem for NLopt. A match becomes a sum of squares. The largest of several aims
/// becomes one more unknown, which each aim has to stay below.
class NloptRun {
 public:
  NloptRun(const Subproblem& problem, const NloptSettings& settings)
      : problem_(&problem),
        form_(problem.form),
        settings_(settings),
        size_(static_cast<int>(problem.lower.size())),
        has_ceiling_(!form_.is_match && form_.aims > 1) {}

  std::optional<Candidate> run(const Vector& start) {
    const bool uses_slopes =
        settings_.algorithm == NLOPT_LD_SLSQP || settings_.algorithm == NLOPT_LD_MMA;
    const Sample* first = visit(start, uses_slopes);
    if (first == nullptr) return std::nullopt;
    scale_cost(*first);
    choose_rows(*first);
    const int unknowns = size_ + static_cast<int>(has_ceiling_);
    Vector lower = Vector::Constant(unknowns, -1e6);
    Vector upper = Vector::Constant(unknowns, 1e6);
    Vector point = Vector::Zero(unknowns);
    lower.head(size_) = problem_->lower;
    upper.head(size_) = problem_->upper;
    point.head(size_) = start;

    handle_.reset(nlopt_create(settings_.algorithm, unknowns));
    nlopt_set_lower_bounds(handle_.get(), lower.data());
    nlopt_set_upper_bounds(handle_.get(), upper.data());
    nlopt_set_min_objective(handle_.get(), &NloptRun::objective, this);
    const Vector tolerances = Vector::Constant(form_.rows(), problem_->tolerance);
    if (!inequalities_.empty()) {
      nlopt_add_inequality_mconstraint(handle_.get(), inequalities_.size(),
                                       &NloptRun::constrain<false>, this, tolerances.data());
    }
    if (!equalities_.empty()) {
      nlopt_add_equality_mconstraint(handle_.get(), equalities_.size(), &NloptRun::constrain<true>,
                                     this, tolerances.data());
    }
    nlopt_set_xtol_abs1(handle_.get(), settings_.step_tolerance);
    nlopt_set_maxeval(handle_.get(), settings_.most_calls);
    if (!uses_slopes) nlopt_set_initial_step1(handle_.get(), 0.1 * settings_.first_step_share);
    double ignored = 0;
    nlopt_optimize(handle_.get(), point.data(), &ignored);
    if (error_) std::rethrow_exception(error_);
    // The best point may owe its lead to the slack in the constraints; the last one is truer.
    const double slack =
        10 * (best_->violation - last_.violation) * (scale_ + std::abs(best_->cost));
    return last_.feasible && last_.cost <= best_->cost + slack ? last_ : best_;
  }

 private:
  /// SLSQP's first step is the gradient itself, so that should be about a tenth of the box.
  void scale_cost(const Sample& first) {
    offset_ = form_.is_match ? 0 : form_.cost(first.values);
    const double width = (problem_->upper - problem_->lower).maxCoeff();
    if (!first.has_jacobian()) {
      scale_ = form_.is_match ? 1 : std::abs(offset_);
    } else if (form_.is_match) {
      scale_ = first.jacobian.topRows(form_.aims).squaredNorm() / size_;
    } else {
      scale_ = std::max(first.jacobian.topRows(form_.aims).rowwise().norm().maxCoeff(),
                        1e-4 * std::abs(offset_)) /
               std::min(0.3 * settings_.first_step_share, 10 * width);
    }
    if (!(scale_ > 1e-200)) scale_ = 1;
  }

  /// SLSQP breaks down on equalities that repeat one another, so it is given only the first.
  void choose_rows(const Sample& first) {
    for (int aim = 0; has_ceiling_ && aim < form_.aims; ++aim) inequalities_.push_back({aim, 1});
    std::vector<Vector> basis;
    for (int row = form_.aims; row < form_.rows(); ++row) {
      if (!form_.constraints[row - form_.aims].equality) {
        inequalities_.push_back({row, 1});
        continue;
      }
      if (settings_.algorithm != NLOPT_LD_SLSQP) {
        inequalities_.insert(inequalities_.end(), {{row, 1}, {row, -1}});
        continue;
      }
      Vector normal = first.jacobian.row(row).normalized();
      for (const Vector& earlier : basis) normal -= normal.dot(earlier) * earlier;
      if (normal.norm() < 1e-7) continue;
      basis.emplace_back(normal.normalized());
      equalities_.push_back({row, 1});
    }
  }

  const Sample* visit(const Vector& point, bool with_jacobian) {
    if (!point.allFinite()) return nullptr;
    if (point.size() != visited_.size() || point != visited_ ||
        (with_jacobian && sample_ && !sample_->has_jacobian())) {
      visited_ = point;
      sample_ = problem_->respond(point.cwiseMax(problem_->lower).cwiseMin(problem_->upper),
                                  with_jacobian);
      if (!sample_) return nullptr;
      last_ = judge(form_, point.cwiseMax(problem_->lower).cwiseMin(problem_->upper),
                    sample_->values, problem_->tolerance);
      if (!best_ || last_.is_better_than(*best_)) best_ = last_;
    }
    return sample_ ? &*sample_ : nullptr;
  }

  /// An exception must not unwind through NLopt's C frames.
  const Sample* visit_safely(const double* point, bool with_jacobian) {
    try {
      if (!error_) return visit(Vector::Map(point, size_), with_jacobian);
    } catch (...) {
      error_ = std::current_exception();
      nlopt_force_stop(handle_.get());
    }
    return nullptr;
  }

  static double objective(unsigned unknowns, const double* point, double* gradient, void* data) {
    auto& run = *static_cast<NloptRun*>(data);
    const Sample* sample = run.visit_safely(point, gradient != nullptr);
    Vector slope = Vector::Zero(unknowns);
    double value = HUGE_VAL;
    if (sample != nullptr && run.has_ceiling_) {
      value = point[run.size_];
      slope[run.size_] = 1;
    } else if (sample != nullptr) {
      const Vector aims = sample->values.head(run.form_.aims);
      const Vector weights = run.form_.is_match ? aims : Vector::Ones(1);
      value = (run.form_.is_match ? aims.squaredNorm() / 2 : aims[0] - run.offset_) / run.scale_;
      if (gradient != nullptr)
        slope = sample->jacobian.topRows(aims.size()).transpose() * weights / run.scale_;
    }
    if (gradient != nullptr) Vector::Map(gradient, unknowns) = slope;
    return value;
  }

  template <bool equality>
  static void constrain(unsigned count, double* values, unsigned unknowns, const double* point,
                        double* gradient, void* data) {
    auto& run = *static_cast<NloptRun*>(data);
    const Sample* sample = run.visit_safely(point, gradient != nullptr);
    Matrix slopes = Matrix::Zero(unknowns, count);
    Vector::Map(values, count).setOnes();
    for (unsigned index = 0; sample != nullptr && index < count; ++index) {
      const auto [row, sign] = (equality ? run.equalities_ : run.inequalities_)[index];
      const bool is_aim = row < run.form_.aims;
      const double factor = is_aim ? 1 / run.scale_ : sign;
      values[index] = is_aim ? factor * (sample->values[row] - run.offset_) - point[run.size_]
                             : factor * sample->values[row];
      if (gradient != nullptr)
        slopes.col(index).head(run.size_) = factor * sample->jacobian.row(row);
      if (is_aim) slopes(run.size_, index) = -1;
    }
    if (gradient != nullptr) Matrix::Map(gradient, unknowns, count) = slopes;
  }

  struct SignedRow {
    int row;
    double sign;
  };

  const Subproblem* problem_;
  Form form_;
  NloptSettings settings_;
  int size_;
  bool has_ceiling_;
  double offset_ = 0;
  double scale_ = 1;
  std::vector<SignedRow> inequalities_, equalities_;
  std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> handle_{nullptr, &nlopt_destroy};
  Vector visited_;
  std::optional<Sample> sample_;
  Candidate last_;
  std::optional<Candidate> best_;
  std::exception_ptr error_;
};

}  // namespace

std::optional<Candidate> run_nlopt(const Subproblem& problem, const Vector& start,
                                   const NloptSettings& settings) {
  return NloptRun(problem, settings).run(start.cwiseMax(problem.lower).cwiseMin(problem.upper));
}

}  // namespace fluxmap::optimizers
