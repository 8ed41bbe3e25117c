#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "core/text/text_file.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

BhTable read_table(const std::string& bytes) {
  return parse_bh_table(decode_text(bytes, {}), "steel.csv");
}

BhCurve table_of(const std::string& bytes) { return read_table(bytes).curve; }

TEST(BhCurve, RisesThroughAnyTableAndIntegratesToItsEnergy) {
  check_property(50, [] {
    std::vector<BhPoint> points{{0, 0}};
    for (int row = any_whole(1, 12); row > 0; --row) {
      points.push_back({points.back().field + std::pow(10, any_between(0, 5)),
                        points.back().flux_density + any_between(0.01, 0.5)});
    }
    const BhCurve curve(points);
    for (const BhPoint& point : points)
      RC_ASSERT(std::abs(curve.at(point.flux_density).field - point.field) < 1e-6);
    const double b = any_between(0.001, 1.2 * points.back().flux_density);
    const BhCurve::State state = curve.at(b);
    RC_ASSERT(state.slope > 0);
    RC_ASSERT(std::abs((curve.at(b + 1e-8).field - state.field) / 1e-8 / state.slope - 1) < 1e-2);
    RC_ASSERT(std::abs((curve.at(b + 1e-8).energy - state.energy) / 1e-8 / state.field - 1) < 1e-2);
  });
}

TEST(BhCurve, GoesOnWithTheSlopeOfVacuum) {
  EXPECT_DOUBLE_EQ(BhCurve({{0, 0}, {100, 1}, {5000, 1.5}}).at(2.5).field, 5000 + 1 / mu0);
}

TEST(BhTable, ReadsTablesAsPeopleSaveThem) {
  std::string utf16 = "\xFF\xFE";
  for (const char letter : std::string("H\tB\r\n500\t1\r\n12500\t1.75\r\n"))
    utf16 += {letter, '\0'};
  for (const std::string& text : std::vector<std::string>{
           "0,0\n500,1\n12500,1.75\n", "\uFEFF500,1\r\n12500,1.75", utf16, "500,1\r12500,1.75\r",
           "H (kA/m),B (T),note\n0.5,1,checked\n12.5,1.75,\n",
           "Stahl f\xFCr Relais, 20\xB0\n\nH;B\n500;1\n;\n12500;1,75\n",
           "500 1\n  12500   1,75 # knee\n", "H,B\n\"500\",\"1\"\n\"12,500\",\"1.75\"\n",
           "500;1,0\n12.500;1,75\n", "12500, 1.75\n500, 1\n",
           "B (mT),H (kA/m)\n1000,0.5\n1750,12.5\n", "# B [kG]  H [A/cm]\n10 5\n17.5 125\n",
           "B,H\nG,Oe\n10000,6.283185307\n17500,157.0796327\n",
           "row,H,B,mu\n1,500,1,1591\n2,12500,1.75,111\n"}) {
    SCOPED_TRACE(text);
    EXPECT_THAT(table_of(text).at(1).field, close_to(500, 1e-8));
    EXPECT_THAT(table_of(text).at(1.75).field, close_to(12500, 1e-8));
  }
}

TEST(BhTable, TakesUnitsAndOrderFromWhereverTheyStand) {
  const std::string kilo = "0.5\t1\n12.5\t1.75\n";
  const std::string swapped = "0\t0\n1\t500\n1.75\t12500\n";
  for (const std::string& text : std::vector<std::string>{
           "H (kA/m), B (T)\n" + kilo,
           "H (kA/m)  B (T)\n" + kilo,
           "H_kA_per_m\tB_T\n" + kilo,
           "H / kA m-1   B / T\n" + kilo,
           "H（kA/m）\tB（T）\n" + kilo,
           "H (K A/M);B\n" + kilo,
           "H/(kA·m⁻¹) B/T\n" + kilo,
           "H/kA/m|B/T\n" + kilo,
           "kA/m T\n" + kilo,
           "# column 1: H in kA/m\n# column 2: B in T\n" + kilo,
           "H\tB # kA/m, T\n" + kilo,
           kilo + "# H in kiloamperes per metre, B in tesla\n",
           "Magnetic field strength H [kA/m] at 50 Hz\tMagnetic flux density B [T]\n" + kilo,
           "B-H curve of M270-35A (0.35 mm), loss 2.7 W/kg at 1.5 T\nHc = 0.4 A/cm\nH (kA/m)\tB "
           "(T)\n" +
               kilo,
           "Feldstärke in kA/m;Flussdichte in T\n" + kilo,
           "mu0*H (mT)\tB (T)\n0.6283185307\t1\n15.707963268\t1.75\n",
           "H (A/m),J (T)\n500,0.9993716815\n12500,1.7342920367\n",
           "H (Oe),J\n6.283185307,0.9993716815\n157.0796327,1.7342920367\n",
           "H (kA/m),M (kA/m)\n0.5,795.27471546\n12.5,1380.10575205\n",
           "H (A/m),J (T),B (T)\n500,0.9,1\n12500,1.7,1.75\n",
           swapped,
           "B (T),H (A/m)\n" + swapped,
           "B-H data\n" + swapped,
           "H-B Curve = Variable coupled iter\n Real Monotone Cubic\n" + swapped + "End\n",
           "\"H (A_per_meter)\" \t\"B (tesla)\"\n0\t0\n500\t1\n12500\t1.75\n",
           ",H (A/m),B (T)\n0,0,0\n1,500,1\n2,12500,1.75\n",
           "1 0 0\n2 500 1\n3 12500 1.75\n",
           ",H (A/m),B (T)\n0,500,1\n1,12500,1.75\n"}) {
    SCOPED_TRACE(text);
    const BhTable table = read_table(text);
    EXPECT_THAT(table.curve.at(1).field, close_to(500, 1e-7));
    EXPECT_THAT(table.curve.at(1.75).field, close_to(12500, 1e-7));
    EXPECT_THAT(table.warnings, testing::IsEmpty());
  }
}

TEST(BhTable, QuestionsWhatNoSteelDoes) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"0.5,1\n12.5,1.75\n", "permeability reaches 1.6e+06"},
           {"500,1\n1e5,2\n2e5,2.001\n", "name that column J"},
           {"H furlongs,B\n500,1\n900,1.2\n", "'furlongs' is not a known unit"},
           {"H,B (50 Hz) [T],B (400 Hz) [T]\n500,1,0.9\n900,1.2,1.1\n", "several curves"},
           {"# H was converted from Oe\n500,1\n900,1.2\n", "is taken to give the unit of H"}}) {
    EXPECT_THAT(read_table(text).warnings, testing::ElementsAre(HasSubstr(message))) << text;
  }
}

TEST(BhTable, RefusesWhatIsWrongOrAmbiguous) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"H,B\n0,0\n100,1\n200,0.9\n", "steel.csv:4: the B-H curve falls"},
           {"0,0\n500,1000\n12500,1750\n", "Name the columns"},
           {"# H in furlongs\n500 1\n900 1.2\n", "a unit in"},
           {"H (10^3 A/m)\tB (T)\n0.5\t1\n0.9\t1.2\n", "a unit in"},
           {"H [A/ft] B [T]\n500,1\n900,1.2\n", "a unit in"},
           {"H (Oe),M (emu/g)\n5,1\n9,1.2\n", "a unit in"},
           {"x (foo);y (bar)\n500;1\n900;1.2\n", "a unit in"},
           {"H,B\nfurlong/s,(T)\n500,1\n900,1.2\n", "a unit in"},
           {"# H in Oe\nH (A/m),B (T)\n500,1\n900,1.2\n", "other units"},
           {"500,1,0\n12500,1,75\n", "use semicolons"},
           {"500;1,000\n12500;1,750\n", "decimals or thousands"},
           {"H (furlong),B (T)\n500,1\n900,1.2\n", "unit in 'H (furlong),B (T)'"},
           {"0,0\n500,1\n900,n/a\n1000,1.3\n", "steel.csv:3"},
           {"", "two or more rows"}}) {
    EXPECT_THAT(refusal([&text = text] { table_of(text); }), HasSubstr(message)) << text;
  }
}

}  // namespace
}  // namespace fluxmap::test
