#include <array>

#include "core/constants.h"
#include "core/geometry/drawing_motion.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

Arrangement paint(const std::vector<Outline>& outlines) {
  std::vector<Layer> layers;
  layers.reserve(outlines.size());
  for (const Outline& outline : outlines)
    layers.push_back({&outline, static_cast<int>(layers.size())});
  return {layers, {}, 1e-9};
}

Outline polygon_of(const std::vector<Point>& points) {
  std::vector<Corner> corners;
  corners.reserve(points.size());
  for (const Point& point : points) corners.push_back({{point.x, point.y}});
  return Outline::polygon(corners, {});
}

TEST(Arrangement, RectanglesOnAGridCoverAsManySquaresAsTheyShow) {
  check_property(200, [] {
    std::array<std::array<int, 6>, 6> owner{};
    std::vector<Outline> outlines;
    for (int part = 1; part <= 5; ++part) {
      const int left = any_whole(0, 5);
      const int bottom = any_whole(0, 5);
      const int right = any_whole(left + 1, 6);
      const int top = any_whole(bottom + 1, 6);
      outlines.push_back(
          Outline::rectangle({0.1 * left, 0.1 * bottom}, {0.1 * right, 0.1 * top}, {}));
      for (int x = left; x < right; ++x) std::fill(&owner[x][bottom], owner[x].data() + top, part);
    }
    const std::vector<Dual> areas = paint(outlines).sizes(5, Arrangement::Weight::one);
    for (int part = 1; part <= 5; ++part) {
      double squares = 0;
      for (const auto& column : owner)
        squares += static_cast<double>(std::ranges::count(column, part));
      RC_ASSERT(std::abs(areas[part - 1].val() - 0.01 * squares) < 1e-12);
    }
  });
}

TEST(Arrangement, ACrescentHasTheAreaAndSlopeOfItsClosedForm) {
  const Dual apart(1, 0, 0.8);
  const Dual lens = 2 * acos(apart / 2) - apart / 2 * sqrt(4 - apart * apart);
  const std::vector outlines{Outline::circle({0.0, 0.0}, 1.0, {}),
                             Outline::circle({0.6 * apart, 0.8 * apart}, 1.0, {})};
  const Dual crescent = paint(outlines).sizes(2, Arrangement::Weight::one)[0];
  EXPECT_NEAR(crescent.val(), pi - lens.val(), 1e-8);
  EXPECT_NEAR(crescent.dx(0), -lens.dx(0), 1e-8);
}

TEST(Arrangement, ARevolvedCircleIsATorus) {
  const std::vector outlines{Outline::circle({3.0, 1.0}, Dual(1, 0, 0.5), {})};
  const Dual volume = paint(outlines).sizes(1, Arrangement::Weight::circumference)[0];
  EXPECT_NEAR(volume.val(), 2 * pi * 3 * pi * 0.25, 1e-7);
  EXPECT_NEAR(volume.dx(0), 2 * pi * 3 * pi, 1e-7);
}

TEST(Arrangement, CornersThatMeetByChanceTearTheMeshButNotTheArea) {
  const auto stacked = [](double width) {
    return std::vector{Outline::rectangle({0.0, 0.0}, {2.0, 1.0}, {}),
                       Outline::rectangle({0.0, 1.0}, {Dual(1, 0, width), 4.0}, {})};
  };
  EXPECT_FALSE(find_motion(paint(stacked(1.5)), {}).topology_changes);
  EXPECT_TRUE(find_motion(paint(stacked(2)), {}).topology_changes);
  EXPECT_NEAR(paint(stacked(2)).sizes(2, Arrangement::Weight::one)[0].dx(0), 0, 1e-12);
  EXPECT_NEAR(paint(stacked(2)).sizes(2, Arrangement::Weight::one)[1].dx(0), 3, 1e-12);
}

TEST(Outline, TakesEitherSenseAndAClosingCorner) {
  const std::vector outlines{polygon_of({{0, 0}, {0, 2}, {3, 0}, {0, 0}})};
  EXPECT_NEAR(paint(outlines).sizes(1, Arrangement::Weight::one)[0].val(), 3, 1e-12);
}

TEST(Outline, RefusesDegenerateShapes) {
  EXPECT_THAT(refusal([] {
                polygon_of({{0, 0}, {2, 2}, {2, 0}, {0, 2}});
              }),
              HasSubstr("crosses itself at (1, 1)"));
  EXPECT_THAT(refusal([] {
                polygon_of({{0, 0}, {2, 0}, {2, 2}, {1, 0}, {0, 2}});
              }),
              HasSubstr("crosses itself"));
  EXPECT_THAT(refusal([] { polygon_of({{0, 0}, {1, 1}}); }), HasSubstr("no area"));
  EXPECT_THAT(refusal([] { Outline::circle({}, -1.0, {}); }), HasSubstr("radius is -1"));
  EXPECT_THAT(refusal([] {
                Outline::rectangle({1.0, 0.0}, {0.0, 1.0}, {});
              }),
              HasSubstr("-1 wide"));
}

}  // namespace
}  // namespace fluxmap::test
