// The dual active-set method of Goldfarb and Idnani (1983). From the unconstrained minimum it adds
// the most violated constraint, and drops those whose multipliers would turn negative. With
// H = L L^T, active normals N and L^-1 N = Q [R; 0], it keeps R and J = L^-T Q.

#include "optimizers/numerics/quadratic_program.h"

#include <Eigen/Householder>
#include <Eigen/Jacobi>
#include <algorithm>

#include "core/system/interrupt.h"
#include "optimizers/numerics/decompositions.h"

namespace fluxmap::optimizers {
namespace {

class DualActiveSet {
 public:
  DualActiveSet(const QuadraticProgram& program, Matrix factor)
      : program_(&program),
        size_(program.gradient.size()),
        rows_(program.values.size()),
        lengths_(program.normals.colwise().norm()),
        j_(std::move(factor)),
        r_(Matrix::Zero(size_, size_)),
        point_(-j_ * (j_.transpose() * program.gradient)),
        multipliers_(size_),
        is_settled_(rows_ + size_) {}

  std::optional<QuadraticSolution> solve() {
    for (Eigen::Index pass = 0; pass < 10 * (size_ + rows_) + 50; ++pass) {
      stop_if_interrupted();
      std::optional<Side> violated = max_violated();
      if (!violated) {
        refine();
        violated = max_violated();
      }
      if (!violated) return point_.allFinite() ? std::optional(solution()) : std::nullopt;
      if (!activate(*violated)) break;
    }
    return std::nullopt;
  }

 private:
  /// A constraint, or from `rows_` on a variable's bound, and the side that is broken.
  struct Side {
    Eigen::Index index;
    double sign;
  };

  [[nodiscard]] bool is_equality(Eigen::Index index) const {
    return index < rows_ ? program_->is_equality[index]
                         : program_->lower[index - rows_] == program_->upper[index - rows_];
  }
  [[nodiscard]] Eigen::Index active_count() const { return std::ssize(active_); }

  /// The distance beyond it.
  [[nodiscard]] double violation(const Side& side) const {
    if (side.index < rows_) {
      return side.sign *
             (program_->values[side.index] + program_->normals.col(side.index).dot(point_)) /
             std::max(lengths_[side.index], 1e-150);
    }
    const auto axis = side.index - rows_;
    return side.sign > 0 ? point_[axis] - program_->upper[axis]
                         : program_->lower[axis] - point_[axis];
  }

  [[nodiscard]] std::optional<Side> max_violated() const {
    std::optional<Side> worst;
    double largest = 1e-13 * point_.lpNorm<Eigen::Infinity>();
    for (Eigen::Index index = 0; index < rows_ + size_; ++index) {
      for (const double sign : {1, -1}) {
        if (is_settled_[index] || (sign < 0 && index < rows_ && !is_equality(index))) continue;
        const double distance = violation({index, sign});
        if (distance <= largest) continue;
        largest = distance;
        worst = {index, sign};
      }
    }
    return worst;
  }

  /// J^T times its unit normal.
  [[nodiscard]] Vector transformed(const Side& side) const {
    if (side.index >= rows_) return side.sign * j_.row(side.index - rows_).transpose();
    return side.sign / std::max(lengths_[side.index], 1e-150) *
           (j_.transpose() * program_->normals.col(side.index));
  }

  /// Returns false if it cannot be met.
  bool activate(const Side& side) {
    for (double multiplier = 0;;) {
      const auto count = active_count();
      const Vector normal = transformed(side);
      const Vector release =
          r_.topLeftCorner(count, count).triangularView<Eigen::Upper>().solve(normal.head(count));
      const double freedom = normal.tail(size_ - count).squaredNorm();
      const bool is_dependent = freedom <= 1e-22 * normal.squaredNorm();
      if (is_dependent && multiplier == 0 && is_met_but_for_rounding(side))
        return is_settled_[side.index] = true;
      double length = is_dependent ? HUGE_VAL : violation(side) / freedom;
      Eigen::Index blocking = -1;
      for (Eigen::Index place = 0; place < count; ++place) {
        if (is_equality(active_[place].index) || release[place] <= 0 ||
            multipliers_[place] >= length * release[place])
          continue;
        length = multipliers_[place] / release[place];
        blocking = place;
      }
      if (!std::isfinite(length)) return false;
      if (!is_dependent)
        point_ -= length * (j_.rightCols(size_ - count) * normal.tail(size_ - count));
      multipliers_.head(count) -= length * release;
      multiplier += length;
      if (blocking < 0) {
        add(side, normal, multiplier);
        return true;
      }
      drop(blocking);
    }
  }

  bool is_met_but_for_rounding(const Side& side) {
    refine();
    return violation(side) <= 1e-13 + 1e-9 * point_.lpNorm<Eigen::Infinity>();
  }

  void add(const Side& side, Vector normal, double multiplier) {
    const auto count = active_count();
    auto rest = normal.tail(size_ - count);
    double tau = 0;
    double length = 0;
    rest.makeHouseholderInPlace(tau, length);
    Vector workspace(size_);
    j_.rightCols(size_ - count)
        .applyHouseholderOnTheRight(rest.tail(size_ - count - 1), tau, workspace.data());
    r_.col(count).head(count) = normal.head(count);
    r_(count, count) = length;
    multipliers_[count] = multiplier;
    active_.push_back(side);
    is_settled_[side.index] = true;
  }

  void drop(Eigen::Index place) {
    active_.erase(active_.begin() + place);
    is_settled_.assign(is_settled_.size(), false);
    for (const Side& side : active_) is_settled_[side.index] = true;
    const auto count = active_count();
    for (auto column = place; column < count; ++column) {
      r_.col(column) = r_.col(column + 1);
      multipliers_[column] = multipliers_[column + 1];
    }
    r_.col(count).setZero();
    for (auto column = place; column < count; ++column) {
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(r_(column, column), r_(column + 1, column));
      r_.middleCols(column, count - column).applyOnTheLeft(column, column + 1, rotation.adjoint());
      j_.applyOnTheRight(column, column + 1, rotation);
    }
  }

  /// The unconstrained minimum may be far away, which leaves its rounding in the active rows.
  void refine() {
    const auto count = active_count();
    Vector residuals(count);
    for (Eigen::Index place = 0; place < count; ++place)
      residuals[place] = violation(active_[place]);
    point_ -=
        j_.leftCols(count) *
        r_.topLeftCorner(count, count).transpose().triangularView<Eigen::Lower>().solve(residuals);
  }

  [[nodiscard]] QuadraticSolution solution() const {
    QuadraticSolution result{point_.cwiseMax(program_->lower).cwiseMin(program_->upper),
                             Vector::Zero(rows_), Vector::Zero(size_)};
    for (Eigen::Index place = 0; place < active_count(); ++place) {
      const auto [index, sign] = active_[place];
      if (index < rows_) {
        result.multipliers[index] = sign * multipliers_[place] / lengths_[index];
        continue;
      }
      result.bound_multipliers[index - rows_] = sign * multipliers_[place];
      result.point[index - rows_] = (sign > 0 ? program_->upper : program_->lower)[index - rows_];
    }
    return result;
  }

  const QuadraticProgram* program_;
  Eigen::Index size_, rows_;
  Vector lengths_;
  Matrix j_, r_;
  Vector point_;
  Vector multipliers_;  // of the active constraints, scaled to unit normals
  std::vector<Side> active_;
  std::vector<bool> is_settled_;  // active, or implied by those that are
};

std::optional<QuadraticSolution> solve_whole(const QuadraticProgram& program) {
  std::optional<Matrix> factor = inverse_cholesky_factor(program.hessian);
  return factor ? DualActiveSet(program, std::move(*factor)).solve() : std::nullopt;
}

/// `sides` are 1 for a variable that is held at its upper bound, -1 at its lower, and else 0.
std::optional<QuadraticSolution> solve_with_held_bounds(const QuadraticProgram& program,
                                                        const Vector& sides) {
  std::vector<int> free;
  Vector point = Vector::Zero(sides.size());
  for (int axis = 0; axis < sides.size(); ++axis) {
    if (sides[axis] == 0) free.push_back(axis);
    if (sides[axis] != 0) point[axis] = (sides[axis] > 0 ? program.upper : program.lower)[axis];
  }
  std::optional<QuadraticSolution> solution = solve_whole(
      {program.hessian(free, free), (program.gradient + program.hessian * point).eval()(free),
       program.normals(free, Eigen::all), program.values + program.normals.transpose() * point,
       program.is_equality, program.lower(free), program.upper(free)});
  if (!solution) return std::nullopt;
  point(free) = solution->point;
  Vector bound_multipliers =
      -(program.gradient + program.hessian * point + program.normals * solution->multipliers);
  bound_multipliers(free) = solution->bound_multipliers;
  return QuadraticSolution{point, solution->multipliers, bound_multipliers};
}

/// Which bounds are clearly active if the Hessian is its diagonal. That program's dual is maximised
/// one multiplier at a time, by bisection.
Vector predicted_sides(const QuadraticProgram& program) {
  const Vector curvatures = program.hessian.diagonal();
  Vector gradient = program.gradient;
  Vector multipliers = Vector::Zero(program.values.size());
  for (int pass = 0; pass < 3 * multipliers.size(); ++pass) {
    const auto row = pass % multipliers.size();
    const auto normal = program.normals.col(row);
    gradient -= multipliers[row] * normal;
    const auto value_at = [&](double multiplier) {
      const Vector newton = -(gradient + multiplier * normal).cwiseQuotient(curvatures);
      return program.values[row] +
             normal.dot(newton.cwiseMax(program.lower).cwiseMin(program.upper));
    };
    const double first = value_at(0);
    multipliers[row] = 0;
    if (first <= 0 && !program.is_equality[row]) continue;
    double near = -30;
    double far = 30;
    const double unit = std::copysign(program.gradient.norm() / (normal.norm() + 1e-150), first);
    for (int halving = 0; halving < 40; ++halving) {
      const double middle = (near + far) / 2;
      (value_at(unit * std::exp(middle)) * first > 0 ? near : far) = middle;
    }
    multipliers[row] = unit * std::exp(far);
    gradient += multipliers[row] * normal;
  }
  const Vector newton = -gradient.cwiseQuotient(curvatures);
  const Vector beyond = (newton - program.upper).cwiseMax(program.lower - newton);
  // The least clear ones stay free, so that the constraints can still be met.
  Vector sorted = beyond;
  std::sort(sorted.begin(), sorted.end());
  const double least = std::max(0.0, sorted[sorted.size() / 10]);
  return (beyond.array() > least).select((newton - program.upper).cwiseSign(), 0);
}

}  // namespace

std::optional<QuadraticSolution> solve_quadratic_program(const QuadraticProgram& program) {
  // Each bound that the method adds takes n^2 operations, and in a trust region most are active. So
  // a large program starts with those that its diagonal predicts, and releases the wrong ones.
  constexpr Eigen::Index min_large = 50;
  if (program.gradient.size() < min_large) return solve_whole(program);
  Vector sides = predicted_sides(program);
  for (int round = 0; round < 10 && sides.cwiseAbs().sum() > 0; ++round) {
    std::optional<QuadraticSolution> solution = solve_with_held_bounds(program, sides);
    if (!solution) break;
    const auto is_wrong = sides.cwiseProduct(solution->bound_multipliers).array() < 0;
    if (!is_wrong.any()) return solution;
    sides = is_wrong.select(0, sides).eval();
  }
  return solve_whole(program);
}

}  // namespace fluxmap::optimizers
