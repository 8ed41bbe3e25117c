#pragma once

#include <span>
#include <string>
#include <string_view>

namespace fluxmap {

struct AnimationFrame {
  /// As a Canvas gives it.
  std::string svg;
  std::string caption;
  /// In any unit, and rising from frame to frame.
  double time;
};

/// An SVG picture that plays the frames again and again. It needs no script. A viewer that cannot
/// play it shows the last frame.
std::string animation_of(std::string_view title, std::span<const AnimationFrame> frames);

}  // namespace fluxmap
