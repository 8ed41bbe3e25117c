#pragma once

#include <Eigen/Core>
#include <functional>
#include <memory>
#include <optional>

namespace fluxmap::optimizers {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

struct Epigraph;

/// A vector function at one point of the unit box. The Jacobian has no columns unless asked for.
struct ValueAndJacobian {
  Vector values{};
  Matrix jacobian{};
  /// Of a goal's response that has kinks: its smooth restatement at this point.
  std::shared_ptr<const Epigraph> epigraph{};

  [[nodiscard]] bool has_jacobian() const { return jacobian.cols() > 0; }
};

/// Gives nothing where the function fails.
using VectorFunction =
    std::function<std::optional<ValueAndJacobian>(const Vector& point, bool with_jacobian)>;

inline VectorFunction linearisation(const Vector& centre, const ValueAndJacobian& there) {
  return [centre, there](const Vector& point, bool /*with_jacobian*/) {
    return std::optional(
        ValueAndJacobian{there.values + there.jacobian * (point - centre), there.jacobian});
  };
}

}  // namespace fluxmap::optimizers
