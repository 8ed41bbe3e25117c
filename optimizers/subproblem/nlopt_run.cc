#include "optimizers/subproblem/nlopt_run.h"

#include <fmt/format.h>

#include <exception>
#include <memory>

#include "fluxmap/errors.h"
#include "optimizers/subproblem/epigraph.h"

namespace fluxmap::optimizers {
namespace {

/// Restates a subproblem for NLopt. A match becomes a sum of squares. Each kink becomes one more
/// unknown, which its pieces have to stay below, and so does the largest of several objectives.
class NloptRun {
 public:
  NloptRun(const Subproblem& problem, const NloptSettings& settings)
      : problem_(&problem),
        form_(problem.form),
        settings_(settings),
        size_(static_cast<int>(problem.lower.size())),
        has_ceiling_(!form_.is_least_squares && form_.objective_count > 1) {}

  std::optional<Iterate> run(const Vector& start) {
    const bool uses_gradient =
        settings_.algorithm == NLOPT_LD_SLSQP || settings_.algorithm == NLOPT_LD_MMA;
    const ValueAndJacobian* first = evaluate_fine(start, uses_gradient);
    if (first == nullptr) return std::nullopt;
    scale_kinks(*first);
    scale_cost(*first);
    choose_rows(*first);
    const auto unknowns = size_ + first_maxima_.size() + static_cast<int>(has_ceiling_);
    Vector point = Vector::Zero(unknowns);
    point.head(size_) = start;
    configure(unknowns, uses_gradient);
    double ignored = 0;
    const nlopt_result result = nlopt_optimize(handle_.get(), point.data(), &ignored);
    if (error_) std::rethrow_exception(error_);
    // These two end a search that has done what it could; the caller judges where it has got to.
    if (result != NLOPT_ROUNDOFF_LIMITED && result != NLOPT_FAILURE) check(result);
    // The best point may owe its lead to the slack in the constraints; the last one is truer.
    const double slack =
        10 * (best_->violation - last_.violation) * (scale_ + std::abs(best_->cost));
    return last_.feasible && last_.cost <= best_->cost + slack ? last_ : best_;
  }

 private:
  void check(nlopt_result result) const {
    if (result > 0) return;
    const char* message = nlopt_get_errmsg(handle_.get());
    throw SimulationError(fmt::format("NLopt has answered {}: {}", nlopt_result_to_string(result),
                                      message != nullptr ? message : "it gives no cause"));
  }

  void configure(Eigen::Index unknowns, bool uses_gradient) {
    handle_.reset(nlopt_create(settings_.algorithm, unknowns));
    if (!handle_) throw std::bad_alloc();
    nlopt_opt handle = handle_.get();
    // MMA sets its asymptotes by the bounds. A restart goes on from where these have held it.
    const double widest = settings_.algorithm == NLOPT_LD_MMA ? 1 : 1e6;
    Vector lower = Vector::Constant(unknowns, -1e6);
    Vector upper = Vector::Constant(unknowns, 1e6);
    lower.segment(size_, first_maxima_.size()).setConstant(-widest);
    upper.segment(size_, first_maxima_.size()).setConstant(widest);
    lower.head(size_) = problem_->lower;
    upper.head(size_) = problem_->upper;
    check(nlopt_set_lower_bounds(handle, lower.data()));
    check(nlopt_set_upper_bounds(handle, upper.data()));
    check(nlopt_set_min_objective(handle, &NloptRun::objective, this));
    const std::vector tolerances(inequalities_.size() + equalities_.size(), problem_->tolerance);
    if (!inequalities_.empty()) {
      check(nlopt_add_inequality_mconstraint(handle, inequalities_.size(),
                                             &NloptRun::constrain<false>, this, tolerances.data()));
    }
    if (!equalities_.empty()) {
      check(nlopt_add_equality_mconstraint(handle, equalities_.size(), &NloptRun::constrain<true>,
                                           this, tolerances.data()));
    }
    check(nlopt_set_xtol_abs1(handle, settings_.step_tolerance));
    check(nlopt_set_maxeval(handle, settings_.max_calls));
    if (!uses_gradient) check(nlopt_set_initial_step1(handle, 0.1 * settings_.first_step_fraction));
  }

  /// A kink's unknown is 0 at the start, and changes about as fast as the point does.
  void scale_kinks(const ValueAndJacobian& first) {
    if (!first.epigraph) return;
    const Epigraph& epigraph = *first.epigraph;
    first_maxima_ = epigraph.maxima.values;
    kink_scales_ = Vector::Zero(first_maxima_.size());
    for (int piece = 0; piece < std::ssize(epigraph.owners); ++piece) {
      const int kink = epigraph.owners[piece];
      const double rate =
          first.has_jacobian()
              ? (epigraph.pieces.jacobian.row(piece) + epigraph.maxima.jacobian.row(kink)).norm()
              : std::abs(epigraph.pieces.values[piece] + first_maxima_[kink]);
      kink_scales_[kink] = std::max(kink_scales_[kink], rate);
    }
    kink_scales_ = (kink_scales_.array() > 0).select(kink_scales_, 1);
  }

  /// SLSQP's first step is the gradient itself, so that should be about a tenth of the box.
  void scale_cost(const ValueAndJacobian& first) {
    offset_ = form_.is_least_squares ? 0 : form_.cost(first.values);
    const double width = (problem_->upper - problem_->lower).maxCoeff();
    const Matrix jacobian = smooth_rows(first, Vector::Zero(first_maxima_.size())).jacobian;
    const Matrix gradients =
        first.has_jacobian() ? Matrix(jacobian.topRows(form_.objective_count)) : Matrix();
    if (!first.has_jacobian()) {
      scale_ = form_.is_least_squares ? 1 : std::abs(offset_);
    } else if (form_.is_least_squares) {
      scale_ = gradients.squaredNorm() / size_;
    } else {
      scale_ = std::max(gradients.rowwise().norm().maxCoeff(), 1e-4 * std::abs(offset_)) /
               std::min(0.3 * settings_.first_step_fraction, 10 * width);
    }
    if (!(scale_ > 1e-200)) scale_ = 1;
  }

  /// SLSQP breaks down on equalities that repeat one another, so it is given only the first.
  void choose_rows(const ValueAndJacobian& first) {
    for (int objective_row = 0; has_ceiling_ && objective_row < form_.objective_count;
         ++objective_row)
      inequalities_.push_back({objective_row, 1});
    std::vector<Vector> basis;
    for (int row = form_.objective_count; row < form_.rows(); ++row) {
      if (!form_.constraints[row - form_.objective_count].equality) {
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
    for (int piece = 0; first.epigraph && piece < std::ssize(first.epigraph->owners); ++piece)
      inequalities_.push_back(
          {form_.rows() + piece, 1 / kink_scales_[first.epigraph->owners[piece]]});
  }

  /// The rows and the pieces, as functions of the point and of the kinks' unknowns.
  [[nodiscard]] ValueAndJacobian smooth_rows(const ValueAndJacobian& response,
                                             const Vector& kinks) const {
    if (!response.epigraph) return response;
    const ValueAndJacobian& maxima = response.epigraph->maxima;
    ValueAndJacobian smooth = with_pieces(response);
    const Matrix by_excess = smooth.jacobian.rightCols(kinks.size());
    smooth.values += by_excess * (first_maxima_ + kink_scales_.cwiseProduct(kinks) - maxima.values);
    if (response.has_jacobian()) smooth.jacobian.leftCols(size_) -= by_excess * maxima.jacobian;
    smooth.jacobian.rightCols(kinks.size()) *= kink_scales_.asDiagonal();
    return smooth;
  }

  const ValueAndJacobian* evaluate_fine(const Vector& point, bool with_jacobian) {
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
  std::optional<ValueAndJacobian> evaluate_safely(const double* point, bool with_jacobian) {
    try {
      const ValueAndJacobian* sample =
          error_ ? nullptr : evaluate_fine(Vector::Map(point, size_), with_jacobian);
      if (sample != nullptr)
        return smooth_rows(*sample, Vector::Map(point + size_, first_maxima_.size()));
    } catch (...) {
      error_ = std::current_exception();
      // It fails only for a null handle, and the error above is the one to report.
      static_cast<void>(nlopt_force_stop(handle_.get()));
    }
    return std::nullopt;
  }

  static double objective(unsigned unknowns, const double* point, double* gradient, void* data) {
    auto& run = *static_cast<NloptRun*>(data);
    const std::optional<ValueAndJacobian> sample = run.evaluate_safely(point, gradient != nullptr);
    Vector own_gradient = Vector::Zero(unknowns);
    double value = HUGE_VAL;
    if (sample && run.has_ceiling_) {
      value = point[unknowns - 1];
      own_gradient[unknowns - 1] = 1;
    } else if (sample) {
      const Vector objectives = sample->values.head(run.form_.objective_count);
      const Vector weights = run.form_.is_least_squares ? objectives : Vector::Ones(1);
      value = (run.form_.is_least_squares ? objectives.squaredNorm() / 2
                                          : objectives[0] - run.offset_) /
              run.scale_;
      if (gradient != nullptr)
        own_gradient =
            sample->jacobian.topRows(objectives.size()).transpose() * weights / run.scale_;
    }
    if (gradient != nullptr) Vector::Map(gradient, unknowns) = own_gradient;
    return value;
  }

  template <bool equality>
  static void constrain(unsigned count, double* values, unsigned unknowns, const double* point,
                        double* gradient, void* data) {
    auto& run = *static_cast<NloptRun*>(data);
    const std::optional<ValueAndJacobian> sample = run.evaluate_safely(point, gradient != nullptr);
    Matrix gradients = Matrix::Zero(unknowns, count);
    Vector::Map(values, count).setOnes();
    for (unsigned index = 0; sample && index < count; ++index) {
      const auto [row, weight] = (equality ? run.equalities_ : run.inequalities_)[index];
      const bool is_objective = row < run.form_.objective_count;
      const double factor = is_objective ? 1 / run.scale_ : weight;
      values[index] = is_objective
                          ? factor * (sample->values[row] - run.offset_) - point[unknowns - 1]
                          : factor * sample->values[row];
      if (gradient != nullptr)
        gradients.col(index).head(sample->jacobian.cols()) = factor * sample->jacobian.row(row);
      if (is_objective) gradients(unknowns - 1, index) = -1;
    }
    if (gradient != nullptr) Matrix::Map(gradient, unknowns, count) = gradients;
  }

  struct WeightedRow {
    int row;
    double weight;
  };

  const Subproblem* problem_;
  ResponseLayout form_;
  NloptSettings settings_;
  int size_;
  bool has_ceiling_;
  double offset_ = 0;
  double scale_ = 1;
  Vector first_maxima_, kink_scales_;
  std::vector<WeightedRow> inequalities_, equalities_;
  std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> handle_{nullptr, &nlopt_destroy};
  Vector visited_;
  std::optional<ValueAndJacobian> sample_;
  Iterate last_;
  std::optional<Iterate> best_;
  std::exception_ptr error_;
};

}  // namespace

std::optional<Iterate> run_nlopt(const Subproblem& problem, const Vector& start,
                                 const NloptSettings& settings) {
  return NloptRun(problem, settings).run(start.cwiseMax(problem.lower).cwiseMin(problem.upper));
}

}  // namespace fluxmap::optimizers
