// Updates of B for the secant equation B s = y (Nocedal and Wright, 2006, chapter 6). An output
// need not be convex, so BFGS gives way to the symmetric rank-one update where the curvature
// changes sign, and that to Powell's symmetric Broyden update where its denominator is small.

#include "optimizers/surrogate/secant_hessian.h"

namespace fluxmap::optimizers {
namespace {

/// An update is skipped if it would divide by a smaller cosine.
constexpr double min_cosine = 0.02;

bool is_safe(const Vector& step, const Vector& vector) {
  return std::abs(step.dot(vector)) > min_cosine * step.norm() * vector.norm();
}

}  // namespace

SecantHessian::SecantHessian(Update update, Eigen::Index size, double first_curvature)
    : update_(update), diagonal_(Vector::Constant(size, first_curvature)), vectors_(size, 0) {}

Vector SecantHessian::times(const Vector& step) const {
  const auto vectors = vectors_.leftCols(rank_);
  return diagonal_.cwiseProduct(step) +
         vectors * weights_.head(rank_).cwiseProduct(vectors.transpose() * step);
}

Matrix SecantHessian::dense() const {
  const auto vectors = vectors_.leftCols(rank_);
  Matrix result = vectors * weights_.head(rank_).asDiagonal() * vectors.transpose();
  result.diagonal() += diagonal_;
  return result;
}

void SecantHessian::scale(double factor) {
  diagonal_ *= factor;
  weights_.head(rank_) *= factor;
}

void SecantHessian::add(double weight, const Vector& vector) {
  if (rank_ == weights_.size()) {
    weights_.conservativeResize(2 * rank_ + 8);
    vectors_.conservativeResize(Eigen::NoChange, weights_.size());
  }
  weights_[rank_] = weight;
  vectors_.col(rank_++) = vector;
}

void SecantHessian::update(const Vector& step, const Vector& change, double error) {
  const Vector expected = times(step);
  Vector residual = change - expected;
  if (!(residual.norm() > error)) return;
  residual *= 1 - error / residual.norm();
  if (update_ == Update::diagonal) {
    const double shortest = 1e-6 * step.lpNorm<Eigen::Infinity>();
    diagonal_ += (step.array().abs() > shortest).select(residual.cwiseQuotient(step), 0);
    return;
  }
  const Vector wanted = expected + residual;
  if (update_ == Update::bfgs && step.dot(wanted) * step.dot(expected) > 0 &&
      is_safe(step, wanted) && is_safe(step, expected)) {
    add(1 / step.dot(wanted), wanted);
    add(-1 / step.dot(expected), expected);
  } else if (is_safe(step, residual)) {
    add(1 / step.dot(residual), residual);
  } else {
    // u v^T + v u^T, as a difference of two squares.
    const Vector unit = step.normalized();
    const Vector half = (residual - residual.dot(unit) / 2 * unit) / step.norm();
    add(half.norm() / 2, unit + half.normalized());
    add(-half.norm() / 2, unit - half.normalized());
  }
}

}  // namespace fluxmap::optimizers
