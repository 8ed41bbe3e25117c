#include "fem/dynamics/error_norm.h"

#include <algorithm>
#include <utility>

namespace fluxmap::fem {
namespace {

/// What is this small against its like may be zero by symmetry, and so only noise.
constexpr double negligible = 1e-2;
/// The speed holds the force's integral, so the force itself needs less.
constexpr double force_leniency = 10;

}  // namespace

ErrorNorm::ErrorNorm(const ActuatorLayout& layout, std::vector<double> state_weights,
                     std::vector<double> rest, double tolerance, Scales scales)
    : layout_(layout),
      state_weights_(std::move(state_weights)),
      rest_(std::move(rest)),
      weights_(layout.size()),
      tolerance_(tolerance),
      scales_(std::move(scales)) {
  scales_.resize(layout.quantity(0) - layout.states + 1);
  include(rest_);
}

void ErrorNorm::include(std::span<const double> y, double fraction) {
  const auto scale = [&](int unknown) -> double& { return scales_[unknown - layout_.states]; };
  const auto weight_for = [&](double size) { return size > 0 ? 1 / (tolerance_ * size) : 0; };
  const auto raise = [&](double& size, double change, double whole) {
    size = std::max({size, fraction * change, negligible * negligible * whole});
  };
  double change = 0;
  double whole = 0;
  for (int entry = 0; entry < layout_.states; ++entry) {
    change += std::pow(state_weights_[entry] * (y[entry] - rest_[entry]), 2);
    whole += std::pow(state_weights_[entry] * y[entry], 2);
  }
  raise(scales_.back(), std::sqrt(change), std::sqrt(whole));
  std::ranges::transform(
      state_weights_, weights_.begin(),
      [factor = weight_for(scales_.back())](double own) { return factor * own; });
  for (int unknown = layout_.states; unknown < layout_.quantity(0); ++unknown) {
    raise(scale(unknown), std::abs(y[unknown] - rest_[unknown]), std::abs(y[unknown]));
    weights_[unknown] = weight_for(scale(unknown));
  }
  weights_[layout_.force()] /= force_leniency;
  for (const int first : {layout_.linkage(0), layout_.current(0)}) {
    double largest = 0;
    for (int coil = 0; coil < layout_.coils; ++coil)
      largest = std::max(largest, scale(first + coil));
    for (int coil = 0; coil < layout_.coils; ++coil)
      weights_[first + coil] = weight_for(std::max(scale(first + coil), negligible * largest));
  }
}

}  // namespace fluxmap::fem
