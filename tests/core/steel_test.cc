#include "core/bh_table.h"
#include "core/constants.h"
#include "core/text_file.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

BhCurve table_of(const std::string& bytes) {
  return parse_bh_table(decode_text(bytes, {}), "steel.csv");
}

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

TEST(BhTable, RefusesWhatIsWrongOrAmbiguous) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"H,B\n0,0\n100,1\n200,0.9\n", "steel.csv:4: the B-H curve falls"},
           {"0,0\n1,500\n1.75,12500\n", "Name the columns"},
           {"500,1,0\n12500,1,75\n", "use semicolons"},
           {"500;1,000\n12500;1,750\n", "decimals or thousands"},
           {"H (furlong),B (T)\n500,1\n900,1.2\n", "unit in 'H (furlong)'"},
           {"0,0\n500,1\n900,n/a\n1000,1.3\n", "steel.csv:3"},
           {"", "two or more rows"}}) {
    EXPECT_THAT(refusal([&text = text] { table_of(text); }), HasSubstr(message));
  }
}

}  // namespace
}  // namespace fluxmap::test
