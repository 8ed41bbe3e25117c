#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr const char* wound = R"~(
regions = [{ name = "winding", material = "copper", rectangle = [10, 0, 20, 10] }]
coils.main = { regions = ["winding"], turns = 300, voltage = 12, wire = 0.5, temperature = 70 }
outputs = { R = "resistance(main)", I = "current(main)", L = "inductance(main)", linkage = "flux_linkage(main)", loss = "loss(main)", fill = "fill(main)", mass = "mass()" })~";

TEST(Coils, ABrooksCoilHasItsInductanceAndOhmsLawItsCurrent) {
  const Outputs coil = solve_field("axisymmetric", wound);
  const double section = pi / 4 * 0.25e-6;
  const double length = 300 * 2 * pi * 0.015;
  const double resistance = length / (58e6 * section) * (1 + 50 * 3.93e-3);
  // Grover (1946): L = 1.6994e-6 H/m times the mean radius and the square of the turns.
  const double inductance = 1.6994e-6 * 0.015 * 9e4;
  EXPECT_NEAR(coil["R"], resistance, 1e-9);
  EXPECT_NEAR(coil["I"], 12 / resistance, 1e-9);
  EXPECT_NEAR(coil["loss"], 144 / resistance, 1e-9);
  EXPECT_NEAR(coil["fill"], 300 * section / 1e-4, 1e-9);
  EXPECT_NEAR(coil["mass"], 8960 * section * length, 1e-9);
  EXPECT_NEAR(coil["L"], inductance, 1e-3 * inductance);
  EXPECT_NEAR(coil["linkage"], inductance * 12 / resistance, 1e-3 * inductance * 12 / resistance);
  EXPECT_THAT(coil.warnings(), testing::IsEmpty());
}

TEST(Coils, OneThatDoesNotFitItsWindowSaysSo) {
  EXPECT_THAT(solve_field("axisymmetric", replaced(wound, "wire = 0.5", "wire = 0.65")).warnings(),
              Contains(HasSubstr("fit")));
}

TEST(Coils, ATwinLineHasItsInductanceBesideAMagnetAndWithoutACurrent) {
  const Outputs line = solve_field("planar", R"~(depth = 100
regions = [{ name = "go", circle = [-3, 0, 1] }, { name = "back", circle = [3, 0, 1] },
           { name = "pill", material = "magnet", magnetization = [0, 1], circle = [0, 5, 1] }]
coils.main = { regions = ["go", "-back"], turns = 2 }
outputs = { L = "inductance(main)" })~");
  const double exact = 4 * mu0 * 0.1 / pi * (std::log(6.0) + 0.25);
  EXPECT_NEAR(line["L"], exact, 1e-3 * exact);
}

TEST(Coils, InASolidRingTheCurrentFallsWithTheRadius) {
  const Outputs ring = solve_field("axisymmetric", R"~(
regions = [{ name = "disc", material = "copper", rectangle = [2, -1, 20, 1] }]
coils.main = { regions = ["disc"], current = 100, solid = true }
outputs = { R = "resistance(main)", B = "By(0, 0)" })~");
  EXPECT_NEAR(ring["R"] * 58e6 * 0.002 * std::log(10.0), 2 * pi, 1e-6);
  // Bitter's magnet.
  const double exact = mu0 * 100 / (0.002 * std::log(10.0)) * (std::asinh(0.5) - std::asinh(0.05));
  EXPECT_NEAR(ring["B"], exact, 1e-3 * exact);
}

}  // namespace
}  // namespace fluxmap::test
