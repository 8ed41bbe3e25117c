#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "fluxmap/errors.h"

namespace fluxmap::test {

/// Matches a number within a relative tolerance.
inline auto close_to(double expected, double tolerance) {
  return testing::DoubleNear(expected, tolerance * std::abs(expected));
}

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

}  // namespace fluxmap::test
