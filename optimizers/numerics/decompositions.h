#pragma once

#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

/// The singular value decomposition: `left` and `right` are square, and the first `rank` values
/// exceed `threshold` times the largest.
struct Svd {
  explicit Svd(const Matrix& matrix, double threshold = 1e-10);

  [[nodiscard]] Matrix pseudo_inverse() const;
  /// The projector onto all that the matrix's columns do not span.
  [[nodiscard]] Matrix complement() const;

  Matrix left;
  Vector values;
  Matrix right;
  Eigen::Index rank = 0;
};

/// The generalised SVD of two matrices with as many columns: A = U diag(a) X and B = V diag(b) X.
/// It keeps the directions in which both have a column.
struct GeneralisedSvd {
  GeneralisedSvd(const Matrix& a, const Matrix& b);

  Matrix first, second;
  Vector first_values, second_values;
};

/// Of a symmetric matrix. The values rise.
struct Eigensystem {
  explicit Eigensystem(const Matrix& matrix);

  Matrix vectors;
  Vector values;
};

/// The inverse of the transposed Cholesky factor: J with J J^T = matrix^-1. Nothing unless the
/// matrix is positive definite.
std::optional<Matrix> inverse_cholesky_factor(const Matrix& matrix);

/// Not finite if the matrix is singular.
Matrix solve_square(const Matrix& matrix, const Matrix& targets);

/// Of a symmetric matrix.
bool is_positive_definite(const Matrix& matrix);

/// The least-squares solution with no negative entry (Lawson and Hanson, 1974).
Vector nnls(const Matrix& matrix, const Vector& target);

}  // namespace fluxmap::optimizers
