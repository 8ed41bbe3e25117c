// The quadratic g.d + d.H d / 2 of least |g|^2 + |H / s|_F^2 that fits the observations within
// their errors (Powell, 2004). A value at the offset d is the derivative along d at d / 2, so each
// observation is a functional (g + H a).v, and two of them have the inner product
//
//   v.w + s^2 ((a.b)(v.w) + (a.w)(b.v)) / 2.

#include "optimizers/surrogate/correction.h"

#include <algorithm>
#include <utility>

#include "optimizers/numerics/decompositions.h"

namespace fluxmap::optimizers {
namespace {

// The expected sizes, over the unit box, of the second- and third-order parts of the models'
// difference, as multiples of its first-order part; and of that part as a fraction of an output.
constexpr double second_order = 2;
constexpr double third_order = 2;
constexpr double usual_disagreement = 0.1;
constexpr double curvature_weight = second_order * second_order / 2;

}  // namespace

Correction::Correction(const Observation& centre, std::vector<Observation> others, Vector scales)
    : centre_(centre.point),
      scales_(std::move(scales)),
      shift_(centre.fine - scales_.cwiseProduct(centre.coarse)) {
  const auto size = centre_.size();
  std::erase_if(others, [&](const Observation& seen) {
    return seen.point == centre_ && seen.direction.size() == 0;
  });
  std::ranges::stable_sort(others, {},
                           [&](const Observation& seen) { return (seen.point - centre_).norm(); });
  const auto count = std::min<Eigen::Index>({std::ssize(others), 12 * size + 10, 500});

  at_.resize(size, count);
  along_.resize(size, count);
  Vector errors(count);
  Matrix derivatives(count, scales_.size());
  for (int index = 0; index < count; ++index) {
    const Observation& seen = others[index];
    const Vector offset = seen.point - centre_;
    const double distance = offset.norm();
    const bool is_value = seen.direction.size() == 0;
    const Vector difference = seen.fine - scales_.cwiseProduct(seen.coarse);
    at_.col(index) = is_value ? Vector(offset / 2) : offset;
    along_.col(index) = is_value ? offset.normalized() : seen.direction;
    derivatives.row(index) = is_value ? Vector((difference - shift_) / distance) : difference;
    errors[index] = third_order * distance * distance * (is_value ? 1 : 3) +
                    std::max(seen.noise, 1e-14) / usual_disagreement / (is_value ? distance : 1);
  }
  const Matrix directions = along_.transpose() * along_;
  const Matrix mixed = at_.transpose() * along_;
  Matrix gram = directions + curvature_weight * ((at_.transpose() * at_).cwiseProduct(directions) +
                                                 mixed.cwiseProduct(mixed.transpose()));
  gram.diagonal().array() += errors.array().square() + 1e-13;
  // A goal may need no simulated output at all.
  coefficients_ = derivatives.transpose();
  if (derivatives.size() > 0) coefficients_ = solve_square(gram, derivatives).transpose();
}

ValueAndJacobian Correction::apply(const Vector& point, const ValueAndJacobian& coarse,
                                   bool with_jacobian) const {
  const Vector offset = point - centre_;
  const Vector on_at = at_.transpose() * offset;
  const Vector on_along = along_.transpose() * offset;
  ValueAndJacobian result{scales_.cwiseProduct(coarse.values) + shift_ +
                          coefficients_ *
                              (on_along + curvature_weight * on_at.cwiseProduct(on_along))};
  if (!with_jacobian) return result;
  const Matrix gradients =
      along_ + curvature_weight * (along_ * on_at.asDiagonal() + at_ * on_along.asDiagonal());
  result.jacobian = scales_.asDiagonal() * coarse.jacobian + coefficients_ * gradients.transpose();
  return result;
}

}  // namespace fluxmap::optimizers
