#include "optimizers/numerics/decompositions.h"

#include <lapacke.h>

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <algorithm>
#include <vector>

#include "core/system/blas_threads.h"

namespace fluxmap::optimizers {

Svd::Svd(const Matrix& matrix, double threshold)
    : left(Matrix::Identity(matrix.rows(), matrix.rows())),
      values(std::min(matrix.rows(), matrix.cols())),
      right(Matrix::Identity(matrix.cols(), matrix.cols())) {
  if (values.size() == 0) return;
  const auto rows = static_cast<int>(matrix.rows());
  const auto columns = static_cast<int>(matrix.cols());
  Matrix work = matrix;
  Vector unused(values.size());
  const SerialBlas serial;
  if (LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'A', 'A', rows, columns, work.data(), rows, values.data(),
                     left.data(), rows, right.data(), columns, unused.data()) != 0) {
    values.setZero();
  }
  right.transposeInPlace();
  rank = (values.array() > threshold * values[0]).count();
}

Matrix Svd::pseudo_inverse() const {
  return right.leftCols(rank) * values.head(rank).cwiseInverse().asDiagonal() *
         left.leftCols(rank).transpose();
}

Matrix Svd::complement() const {
  const Matrix rest = left.rightCols(left.cols() - rank);
  return rest * rest.transpose();
}

GeneralisedSvd::GeneralisedSvd(const Matrix& a, const Matrix& b)
    : first(a.rows(), a.rows()),
      second(b.rows(), b.rows()),
      first_values(a.cols()),
      second_values(a.cols()) {
  const auto rows = static_cast<int>(a.rows());
  const auto columns = static_cast<int>(a.cols());
  Matrix a_work = a;
  Matrix b_work = b;
  std::vector<int> order(columns);
  int only_in_a = 0;
  int in_b = 0;
  const SerialBlas serial;
  if (LAPACKE_dggsvd3(LAPACK_COL_MAJOR, 'U', 'V', 'N', rows, columns, static_cast<int>(b.rows()),
                      &only_in_a, &in_b, a_work.data(), rows, b_work.data(),
                      static_cast<int>(b.rows()), first_values.data(), second_values.data(),
                      first.data(), rows, second.data(), static_cast<int>(b.rows()), nullptr, 1,
                      order.data()) != 0) {
    only_in_a = in_b = 0;
  }
  const int shared = std::min(in_b, rows - only_in_a);
  first = first.middleCols(only_in_a, shared).eval();
  second = second.leftCols(shared).eval();
  first_values = first_values.segment(only_in_a, shared).eval();
  second_values = second_values.segment(only_in_a, shared).eval();
}

Eigensystem::Eigensystem(const Matrix& matrix) : vectors(matrix), values(matrix.rows()) {
  const auto size = static_cast<int>(matrix.rows());
  const SerialBlas serial;
  if (size > 0 &&
      LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', size, vectors.data(), size, values.data()) != 0) {
    vectors.setIdentity();
    values.setZero();
  }
}

std::optional<Matrix> inverse_cholesky_factor(const Matrix& matrix) {
  const SerialBlas serial;
  const auto size = static_cast<int>(matrix.rows());
  Matrix factor = matrix.triangularView<Eigen::Upper>();
  const bool exists =
      size == 0 || (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', size, factor.data(), size) == 0 &&
                    LAPACKE_dtrtri(LAPACK_COL_MAJOR, 'U', 'N', size, factor.data(), size) == 0);
  return exists ? std::optional(std::move(factor)) : std::nullopt;
}

Matrix solve_square(const Matrix& matrix, const Matrix& targets) {
  return matrix.size() == 0 ? targets : Matrix(matrix.partialPivLu().solve(targets));
}

bool is_positive_definite(const Matrix& matrix) {
  return matrix.allFinite() && matrix.llt().info() == Eigen::Success;
}

Vector nnls(const Matrix& matrix, const Vector& target) {
  Vector solution = Vector::Zero(matrix.cols());
  std::vector<int> free;
  for (int pass = 0; pass < 3 * matrix.cols(); ++pass) {
    Vector pull = matrix.transpose() * (target - matrix * solution);
    for (const int column : free) pull[column] = 0;
    int strongest = 0;
    if (pull.maxCoeff(&strongest) <= 1e-12 * target.norm()) break;
    free.push_back(strongest);
    // Move towards the least-squares solution, dropping each entry that reaches zero on the way.
    for (double fraction = 0; fraction < 1 && !free.empty();) {
      const Vector objective_row = Svd(matrix(Eigen::all, free)).pseudo_inverse() * target;
      const Vector now = solution(free);
      fraction = 1;
      int blocking = -1;
      for (int index = 0; index < objective_row.size(); ++index) {
        if (objective_row[index] >= 0 ||
            now[index] / (now[index] - objective_row[index]) >= fraction)
          continue;
        fraction = now[index] / (now[index] - objective_row[index]);
        blocking = index;
      }
      solution(free) = now + fraction * (objective_row - now);
      if (blocking >= 0) solution[free[blocking]] = 0;
      std::erase_if(free, [&](int column) { return solution[column] <= 0; });
    }
  }
  return solution;
}

}  // namespace fluxmap::optimizers
