#include <fmt/format.h>

#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

std::string line(double x0, double y0, double x1, double y1) {
  return fmt::format("0\r\nLINE\r\n8\r\nsheet\r\n10\r\n{}\r\n20\r\n{}\r\n11\r\n{}\r\n21\r\n{}\r\n",
                     x0, y0, x1, y1);
}

/// A square of 10 with a bore of radius 2. One side is drawn twice, and one corner is open by
/// `gap`.
study::Case plate(Folder& folder, double gap, const std::string& claim) {
  folder.write("plate.dxf", "0\r\nSECTION\r\n2\r\nENTITIES\r\n" + line(0, 0, 10, 0) +
                                line(10, 0, 10, 10) + line(10, 10, 10, 0) + line(10, 10, 0, 10) +
                                line(0, 10, 0, gap) +
                                "0\r\nCIRCLE\r\n8\r\nsheet\r\n10\r\n5\r\n20\r\n5\r\n40\r\n2\r\n0\r"
                                "\nENDSEC\r\n0\r\nEOF\r\n");
  return {fmt::format(R"~(format = 1
length_unit = "mm"
materials.own = {{ remanence = 1 }}
[models.fine]
kind = "fem"
symmetry = "planar"
depth = 1000
geometry = "plate.dxf"
regions = [{{ name = "plate", material = "own", magnetization = [1, 0], {} }}]
outputs = {{ area = "1e6*volume(plate)", B = "Bx(1, 5)" }})~",
                      claim),
          folder / "case.toml"};
}

TEST(Dxf, ADrawingWithADoubledLineAndATinyGapIsHealed) {
  const double drawn = solve_field("planar", R"~(
regions = [{ name = "plate", material = "magnet", magnetization = [1, 0], rectangle = [0, 0, 10, 10] }, { name = "bore", circle = [5, 5, 2] }]
outputs = { B = "Bx(1, 5)/1.2" })~")["B"];
  for (const char* claim : {"physical = 'sheet'", "inside = [1, 1]"}) {
    Folder folder;
    const Outputs field(plate(folder, 1e-4, claim));
    EXPECT_NEAR(field["area"], 100 - 4 * pi, 1e-3) << claim;
    EXPECT_NEAR(field["B"], drawn, 2e-3 * drawn) << claim;
  }
}

TEST(Dxf, AWideGapIsNamedByItsPlace) {
  Folder folder;
  EXPECT_THAT(refusal([&] { return plate(folder, 0.5, "inside = [1, 1]").check_start(); }),
              HasSubstr("0.5"));
}

TEST(Cad, ARingWithABoreFromStepOrAScriptHasItsField) {
  Folder folder;
  const std::string script = folder.write("ring.geo", R"(SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, -2, 0, 0, 4, 5}; Cylinder(2) = {0, 0, -3, 0, 0, 6, 2};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Physical Volume("ring") = {3};
)");
  const double exact = 1.2 * (2 / std::hypot(2, 5) - 2 / std::hypot(2, 2));
  for (const auto& [file, claim] : {std::pair{script, "physical = 'ring'"},
                                    {source("tests/data/ring.step"), "inside = [3, 0, 0]"}}) {
    const Outputs field = solve_field("3d", fmt::format(R"~(accuracy = 2e-2
geometry = '{}'
regions = [{{ name = "ring", material = "magnet", magnetization = [0, 0, 1], {} }}]
outputs = {{ B = "Bz(0, 0, 0)", volume = "1e9*volume(ring)" }})~",
                                                        file, claim));
    EXPECT_NEAR(field["B"], exact, -2e-2 * exact) << file;
    EXPECT_NEAR(field["volume"], 84 * pi, 1e-4) << file;
  }
}

}  // namespace
}  // namespace fluxmap::test
