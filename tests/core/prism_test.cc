#include <gtest/gtest.h>

#include "core/constants.h"
#include "core/geometry/prism_volumes.h"

namespace fluxmap {
namespace {

Prism rod(int axis, const Dual& radius) {
  return {Outline::circle({0.0, 0.0}, radius, {}), {axis, -5.0, 5.0}};
}

TEST(PrismVolumes, OfCrossedRodsLoseSteinmetzsSolid) {
  for (const auto& [first, second] : {std::pair{0, 1}, {1, 2}, {2, 0}}) {
    const Dual radius(1, 0, 2.0);
    const Prism under = rod(first, radius);
    const Prism over = rod(second, radius);
    const std::vector<Dual> volumes =
        visible_volumes(std::vector<PrismLayer>{{&under, 0}, {&over, 1}}, 2);
    EXPECT_NEAR(volumes[1].val(), 40 * pi, 1e-6);
    EXPECT_NEAR(volumes[0].val(), 40 * pi - 16.0 / 3 * 8, 1e-4 * 40 * pi);
    EXPECT_NEAR(volumes[0].dx(0), 40 * pi - 16 * 4, 1e-3 * 40 * pi);
  }
}

TEST(PrismVolumes, KeepTheirSlopesWhereHeightsAreEqualByChance) {
  const Prism left = Prism::cuboid({0.0, 0.0, 0.0}, {1.0, 2.0, Dual(2, 0, 3.0)});
  const Prism right = Prism::cuboid({1.0, 0.0, 0.0}, {5.0, 2.0, Dual(2, 1, 3.0)});
  const std::vector<Dual> volumes =
      visible_volumes(std::vector<PrismLayer>{{&left, 0}, {&right, 1}}, 2);
  EXPECT_EQ(gradient_of(volumes[0], 2), (std::vector{2.0, 0.0}));
  EXPECT_EQ(gradient_of(volumes[1], 2), (std::vector{0.0, 8.0}));
}

TEST(PrismVolumes, EndAtAWall) {
  const Prism block = Prism::cuboid({-9.0, -9.0, -1.0}, {9.0, 9.0, 9.0});
  const Prism wall = rod(2, 3.0);
  const std::vector<Dual> volumes =
      visible_volumes(std::vector<PrismLayer>{{&block, 0}, {&wall, Layer::nothing, true}}, 1);
  EXPECT_NEAR(volumes[0].val(), 9 * pi * 6, 1e-6);
}

}  // namespace
}  // namespace fluxmap
