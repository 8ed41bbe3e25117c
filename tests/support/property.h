#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>

namespace fluxmap::test {

/// Checks a RapidCheck property with a fixed seed. FLUXMAP_TRIALS multiplies the number of trials.
template <class Property>
void check_property(int trials, Property property) {
  rc::detail::TestParams parameters;
  parameters.seed = 2007;
  const char* factor = std::getenv("FLUXMAP_TRIALS");
  parameters.maxSuccess = trials * (factor != nullptr ? std::atoi(factor) : 1);
  parameters.disableShrinking = true;
  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters);
  // The generated numbers themselves say little; a property logs what they stand for.
  rc::detail::FailureResult failure;
  result.match(failure);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>())
      << "in trial " << failure.numSuccess + 1 << ": " << failure.description;
}

/// From `low` to `high`, both included.
inline int any_whole(int low, int high) {
  return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
}

inline double any_between(double low, double high) {
  return low + (high - low) * any_whole(0, 1'000'000) / 1e6;
}

}  // namespace fluxmap::test
