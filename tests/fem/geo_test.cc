#include <fmt/format.h>

#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::ContainsRegex;

class Geo : public testing::Test {
 protected:
  study::Case with_script(const std::string& script, const std::string& rest,
                          const std::string& symmetry = "planar") {
    return case_with(fmt::format("kind = 'fem'\nsymmetry = '{}'\ngeometry = '{}'\n{}", symmetry,
                                 folder.write("device.geo", script), rest));
  }

  Folder folder;
};

constexpr const char* sleeve_model = R"~(
regions = [{ name = "sleeve", material = "iron" }, { name = "wire", physical = 7, ampere_turns = 30 }]
boundary = { circle = [0, 0, 9], flux = "parallel" }
outputs = { energy = "energy()", volume = "volume(sleeve)" }
[variables]
outer = { min = 2.5, max = 8, start = 4 }
[goal]
minimize = "energy")~";

TEST_F(Geo, BothKernelsGiveTheClosedFormWithTheVariableSet) {
  folder.write("parts/ring.geo", R"(Macro Ring
  p = newp; Point(p) = {r, 0, 0}; Point(p+1) = {-r/2, r*Sqrt(3)/2, 0}; Point(p+2) = {-r/2, -r*Sqrt(3)/2, 0};
  c = newl; Circle(c) = {p, 1, p+1}; Circle(c+1) = {p+1, 1, p+2}; Circle(c+2) = {p+2, 1, p};
  loop = newll; Curve Loop(loop) = {c:c+2};
Return)");
  for (const char* script : {R"(Include "parts/ring.geo";
outer = 3; // the case's value holds
Point(1) = {0, 0, 0};
r = 1; Call Ring;
Plane Surface(1) = {loop};
r = 2; Call Ring;
bore = loop;
r = outer; Call Ring;
Plane Surface(2) = {loop, bore};
Physical Surface(7) = {1}; Physical Surface("sleeve") = {2};
Mesh 2; Save "device.msh";)",
                             "\xEF\xBB\xBF// 30 \xC2\xB5m\r\n"
                             R"(SetFactory("OpenCASCADE");
DefineConstant[ outer = {3, Name "Outer"} ];
Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 2}; Disk(3) = {0, 0, 0, outer};
BooleanDifference(4) = { Surface{3}; Delete; }{ Surface{2}; Delete; };
Physical Surface("core", 7) = {1}; Physical Surface("sleeve") = {4};)"}) {
    const Outputs found(with_script(script, sleeve_model), true);
    const double scale = mu0 * 900 / (4 * pi);
    EXPECT_THAT(found["energy"],
                close_to(scale * (0.25 + std::log(9.0) + 999 * std::log(2.0)), 1e-3));
    EXPECT_THAT(found["volume"], close_to(pi * 12e-6, 1e-9));
    EXPECT_THAT(found.whole("energy").gradient[0][0], close_to(scale * 999 / 4, 1e-3));
    EXPECT_THAT(found.whole("volume").gradient[0][0], close_to(pi * 8e-6, 1e-6));
  }
}

TEST_F(Geo, AnEllipticMagnetHasItsDemagnetisingFactor) {
  const study::Case study = with_script(R"(SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, a, 2}; Physical Surface("pill") = {1};)",
                                        R"~(
regions = [{ name = "pill", material = "magnet", magnetization = [1, 0] }]
outputs = { B = "Bx(1, 0.5)" }
[variables]
a = { min = 3, max = 9, start = 6 }
[goal]
maximize = "B")~");
  const Outputs found(study, true);
  EXPECT_THAT(found["B"], close_to(1.2 * 6 / 8, 1e-3));
  EXPECT_THAT(found.whole("B").gradient[0][0], close_to(1.2 * 2 / 64, 1e-2));
}

TEST_F(Geo, ExtrudedVolumesGiveTheFieldOfACylindricalMagnet) {
  const Outputs found(with_script(R"(SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, -3, 0, 0, 2, 4}; Cylinder(2) = {0, 0, -1, 0, 0, 4, 4};
Physical Volume("pill") = {1, 2};)",
                                  R"~(accuracy = 1e-2
regions = [{ name = "pill", material = "magnet", magnetization = [0, 0, 1] }]
outputs = { B = "Bz(0, 0, 0)", volume = "volume()" })~",
                                  "3d"));
  EXPECT_THAT(found["B"], close_to(1.2 * 3 / 5, 1e-2));
  EXPECT_THAT(found["volume"], close_to(pi * 96e-9, 1e-9));
}

TEST_F(Geo, NamesTheFileTheLineAndTheRemedyOfBadInput) {
  const std::string disks =
      "SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 1};\nDisk(2) = {4, 0, 0, 1};\n";
  const std::string wire = disks + "Physical Surface(7) = {1};\n";
  for (const auto& [script, message] :
       {std::pair{disks + "\nDisk(3) = {0, 0, 0, radius};", "device.geo:5: .*radius"},
        {wire + "Physical Surface(\"sleve\") = {2};", "no Physical Surface 'sleeve'.*sleve"},
        {wire + R"(Physical Surface("sleeve") = {2}; Physical Surface("lid") = {2};)",
         "'lid' is no region"},
        {disks, "no Physical Surface"},
        {"", "no Physical Surface"},
        {disks + "Include \"device.geo\";", "includes itself"},
        {disks + "Include \"lost.geo\";", "device.geo:4: .*lost.geo"}}) {
    const std::string text = script;
    EXPECT_THAT(refusal([&] { return with_script(text, sleeve_model).check_start(); }),
                ContainsRegex(message));
  }
}

}  // namespace
}  // namespace fluxmap::test
