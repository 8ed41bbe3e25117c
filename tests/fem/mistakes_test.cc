#include <fmt/format.h>

#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string lifting_magnet = R"~(format = 1
length_unit = "mm"
[materials]
steel = { mu_r = 1000, density = 7850 }
magnet = { remanence = 1.3 }
[models.fine]
kind = "fem"
symmetry = "axisymmetric"
regions = [
  { name = "pot", material = "steel", rectangle = [0, 0, 19, 16] },
  { name = "coil", material = "copper", current_density = 4e6, rectangle = [8, 0, 16, 12] },
  { name = "bias", material = "magnet", magnetization = [0, 1], rectangle = [0, 4, 8, 5] },
  { name = "load", material = "steel", polygon = [[0, -7], [30, -7, 0], [30, -1], [0, -1]] },
]
outputs = { lift = "force_y(load)" }
)~";

std::vector<std::string> warnings_for(const std::string& text) {
  return study::Case(text, "case.toml").check_start();
}

TEST(Mistakes, ThoseThatCanBeSeenAreNamedByTheirKey) {
  EXPECT_THAT(warnings_for(lifting_magnet), IsEmpty());
  for (const auto& [right, wrong, key] : std::vector<std::array<std::string, 3>>{
           {"4e6", "4", "current_density"},
           {"[30, -7, 0]", "[30, -7, 'pi']", "polygon[2][3]"},
           {"[0, 4, 8, 5]", "[0, 0, 17, 13]", "regions[coil]: nothing is left"},
           {"[0, 1]", "['cos(90)', 1]", "magnetization[1]"},
           {"7850", "7.85", "density"},
           {"1000", "'1000*mu0'", "mu_r"},
           {"1.3", "1300", "remanence"},
           {"length_unit = \"mm\"", "", "length_unit"},
           {R"("load", material = "steel",)", "\"load\",", "regions[load]"},
           {R"("pot", material = "steel",)", "\"pot\",", "regions[pot]"},
           {"current_density = 4e6", "turns = 400", "regions[coil]"},
           {"\"axisymmetric\"", "'planar'\ndepth = 0.05", "depth"}}) {
    EXPECT_THAT(warnings_for(replaced(lifting_magnet, right, wrong)), Contains(HasSubstr(key)))
        << wrong;
  }
}

TEST(Mistakes, ASymmetryPlaneIsHeldAgainstWhatIsDrawnBeyondIt) {
  const auto warnings = [](const char* symmetry, const char* plane, const std::string& regions) {
    return case_with(
               fmt::format(
                   "kind = 'fem'\nsymmetry = '{}'\nsymmetry_planes = [{{ {} }}]\nregions = [{}]\n"
                   "outputs = {{ b = 'mean_B(a)' }}",
                   symmetry, plane, regions))
        .check_start();
  };
  const auto contradiction = [](const char* cause) {
    return Contains(AllOf(HasSubstr("contradicts the symmetry plane"), HasSubstr(cause)));
  };
  const std::string magnet =
      "{ name = 'a', material = 'magnet', magnetization = [0, 1], rectangle = [-10, 0, 10, 5] },";
  const std::string wires =
      "{ name = 'a', ampere_turns = 5, circle = [4, 9, 1] }, { name = 'b', ampere_turns = -5, "
      "circle = [-4, 9, 1] }";
  const std::string coil =
      "{ name = 'a', ampere_turns = 5, circle = [0, 0, 4], winding = 1, z = [-2, 2] }";
  const char* along = "x = 0, flux = 'parallel'";
  const char* across = "x = 0, flux = 'normal'";
  EXPECT_THAT(warnings("planar", along,
                       magnet + "{ name = 'half', material = 'iron', rectangle = [5, 1, 12, 2] }"),
              IsEmpty());
  EXPECT_THAT(warnings("planar", along, wires), IsEmpty());
  EXPECT_THAT(warnings("3d", along, coil), IsEmpty());
  EXPECT_THAT(warnings("3d", "z = 0, flux = 'normal'", coil), IsEmpty());
  EXPECT_THAT(warnings("planar", along,
                       magnet + "{ name = 'b', material = 'iron', rectangle = [-3, 7, 9, 10] }"),
              contradiction("shapes"));
  EXPECT_THAT(warnings("planar", along,
                       magnet + "{ name = 'b', material = 'iron', rectangle = [-9, 7, -3, 10] }"),
              contradiction("shapes"));
  EXPECT_THAT(
      warnings("planar", along, magnet + "{ name = 'b', material = 'iron', circle = [-5, 2, 1] }"),
      contradiction("materials"));
  EXPECT_THAT(warnings("planar", across, magnet), contradiction("magnetization"));
  EXPECT_THAT(warnings("planar", across, wires), contradiction("currents"));
  EXPECT_THAT(warnings("3d", "z = 0, flux = 'parallel'", coil), contradiction("currents"));
}

TEST(Mistakes, AFieldBeyondAnUnsaturatedTableIsPointedOut) {
  Folder folder;
  folder.write("short.csv", "H,B\n100,0.0407\n300,0.5484\n600,1.0361\n1000,1.2773\n");
  const std::vector<study::Override> short_table{{"materials.steel.bh", folder / "short.csv"}};
  const std::string ring = R"~(accuracy = 1e-2
regions = [{ name = "fe", material = "steel", circle = [0, 0, 30] }, { name = "hole", circle = [0, 0, 10] }, { name = "w", ampere_turns = 5000, circle = [0, 0, 3] }]
outputs = { B = "B(20, 0)" })~";
  EXPECT_THAT(solve_field("planar", ring, short_table).warnings(),
              ElementsAre(AllOf(HasSubstr("steel.bh"), HasSubstr("beyond the end"))));
  EXPECT_THAT(solve_field("planar", replaced(ring, "5000", "50"), short_table).warnings(),
              IsEmpty());
  EXPECT_THAT(solve_field("planar", ring).warnings(), IsEmpty());
}

TEST(Mistakes, ASyntaxErrorGetsTheAdviceThatFitsIt) {
  for (const auto& [text, advice] : std::vector<std::pair<std::string, std::string>>{
           {"a = 1\na = 2", "only once"},
           {"a = x + 1", "double quotes"},
           {"a = 2*x", "double quotes"},
           {"kind = fem", "double quotes"},
           {"a = 0,5", "decimal point"},
           {"a = .5", "both sides"},
           {"a = 5mm", "without a unit"},
           {"a = [1, 2.5 mm]", "without a unit"},
           {"a = { b = 1,\nc = 2 }", "close on the line"},
           {"a = { b = 1, }", "comma before"},
           {"a = “x”", "plain quotes"},
           {"a = \"x\nb = 1", "Close the quotes"},
           {"a: 1", "colon"},
           {"// note", "with #"},
           {"a = 1;", "semicolon"},
           {"a = True", "lower case"},
           {R"(a = "C:\data")", "path"},
           {"a = [\n{ b = 1 }\n{ b = 2 }]", "missing comma"},
           {"a =\n", "a value"}}) {
    EXPECT_THAT(refusal([&text = text] { study::Case(text, "case.toml"); }), HasSubstr(advice))
        << text;
  }
}

}  // namespace
}  // namespace fluxmap::test
