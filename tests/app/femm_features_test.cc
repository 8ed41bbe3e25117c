#include <fmt/format.h>
#include <gmock/gmock.h>

#include <complex>

#include "core/constants.h"
#include "tests/app/program.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

/// Draws a planar model of FEMM, in millimetres and 100 deep. Properties count from 1, and the
/// first material is air.
class Femm {
 public:
  int boundary(const std::string& fields) { return add(boundaries_, "Bdry", fields); }
  int material(const std::string& fields) { return add(materials_, "Block", fields); }
  int circuit(double current, int is_series = 1) {
    return add(circuits_, "Circuit",
               fmt::format("<CircuitName> = \"c\"\n<TotalAmps_re> = {}\n<CircuitType> = {}",
                           current, is_series));
  }
  void line(std::complex<double> from, std::complex<double> to, int property) {
    lines_.push_back(fmt::format("{} {} -1 {} 0 0\n", point(from), point(to), property));
  }
  void arc(double x, double radius, double from, double to, int property = 0) {
    arcs_.push_back(fmt::format("{} {} {} 1 {} 0 0\n",
                                point(x + std::polar(radius, from * pi / 180)),
                                point(x + std::polar(radius, to * pi / 180)), to - from, property));
  }
  void circle(double x, double radius, int upper = 0, int lower = -1) {
    arc(x, radius, 0, 180, upper);
    arc(x, radius, 180, 360, lower < 0 ? upper : lower);
  }
  /// `rest` is the circuit, direction, group, turns and flag.
  void label(double x, double y, int material = 1, const std::string& rest = "0 0 0 1 0") {
    labels_.push_back(fmt::format("{} {} {} -1 {}\n", x, y, material, rest));
  }

  Ending import() {
    std::string text =
        "[Format] = 4.0\n[Depth] = 100\n[LengthUnits] = "
        "millimeters\n[ProblemType] = planar\n";
    text += fmt::format("[Frequency] = {}\n", frequency);
    for (const auto& [key, rows] : {std::pair{"BdryProps", boundaries_},
                                    {"BlockProps", materials_},
                                    {"CircuitProps", circuits_},
                                    {"NumPoints", points_},
                                    {"NumSegments", lines_},
                                    {"NumArcSegments", arcs_},
                                    {"NumBlockLabels", labels_}})
      text += fmt::format("[{}] = {}\n{}", key, rows.size(), fmt::join(rows, ""));
    return run_fluxmap({"import", folder.write("model.fem", text), "--out", folder / "case"});
  }

  double solve(const std::string& output,
               const std::string& setting = "models.fine.accuracy=1e-3") {
    if (!std::filesystem::exists(folder / "case")) {
      const Ending ending = import();
      EXPECT_EQ(ending.status, 0) << ending.error;
    }
    return run_fluxmap({"eval", folder / "case", "--json", "--set", setting})
        .json()["outputs"][output];
  }

  Folder folder;
  double frequency = 0;

 private:
  static int add(std::vector<std::string>& records, const char* kind, const std::string& fields) {
    records.push_back(fmt::format("<Begin{0}>\n{1}\n<End{0}>\n", kind, fields));
    return static_cast<int>(records.size());
  }
  std::ptrdiff_t point(std::complex<double> place) {
    const auto rounded = [](double value) { return std::round(value * 1e9) / 1e9 + 0.0; };
    const std::string row =
        fmt::format("{} {} 0 0\n", rounded(place.real()), rounded(place.imag()));
    if (std::ranges::count(points_, row) == 0) points_.push_back(row);
    return std::ranges::find(points_, row) - points_.begin();
  }

  std::vector<std::string> materials_{"<BeginBlock>\n<BlockName> = \"Air\"\n<EndBlock>\n"};
  std::vector<std::string> boundaries_, circuits_, points_, lines_, arcs_, labels_;
};

constexpr double per_ampere = mu0 * 0.1 / (2 * pi);

/// A conductor of radius 5 with 60 A, a ring from 10 to 15, and A = 0 at 20.
void draw_coax(Femm& model, const std::string& wire, const std::string& ring, int ring_edge = 0) {
  model.circle(0, 20, model.boundary("<BdryType> = 0"));
  model.circle(0, 15);
  model.circle(0, 10, ring_edge);
  model.circle(0, 5);
  model.label(0, 0, model.material(wire), fmt::format("{} 0 0 1 0", model.circuit(60)));
  model.label(7, 0);
  model.label(12, 0, model.material(ring), "0 0 0 1 1");
  model.label(17, 0);
  model.label(99, 0);
}

TEST(FemmFeatures, WhatFemmIgnoresIsPassedOverAndATableGoesOnAlongItsLastSlope) {
  Femm model;
  draw_coax(model, "<J_re> = 5\n<J_im> = 1", "<Phi_h> = 20\n<BHPoints> = 3\n0 0\n0.5 250\n1 500");
  model.circle(50, 3);
  model.label(50, 0);
  EXPECT_THAT(
      model.solve("linkage_c"),
      close_to(60 * per_ampere * (0.25 + std::log(8.0 / 3) + 0.002 / mu0 * std::log(1.5)), 1e-3));
}

TEST(FemmFeatures, ATableThatStepsBackIsSmoothed) {
  Femm model;
  draw_coax(model, "", "<BHPoints> = 6\n0 0\n1 500\n1.5 750\n1.49 745\n2 1000\n3 1500");
  EXPECT_THAT(
      model.solve("linkage_c"),
      close_to(60 * per_ampere * (0.25 + std::log(8.0 / 3) + 0.002 / mu0 * std::log(1.5)), 1e-3));
}

TEST(FemmFeatures, AThinWireBringsItsOwnFieldAndNoPermeability) {
  Femm model;
  draw_coax(model, "<LamType> = 3\n<WireD> = 1\n<Mu_x> = 200\n<Mu_y> = 200", "");
  // FEMM's lattice of wires is within 1 % of a single one.
  EXPECT_THAT(model.solve("linkage_c"), close_to(60 * per_ampere * (0.25 + std::log(40.0)), 1e-2));
}

TEST(FemmFeatures, ASolidWireAtAFrequencyHasItsSkinEffectAndAMagnetIsOnlyMatter) {
  Femm model;
  model.frequency = 1000;
  draw_coax(model, "<Sigma> = 5\n<Mu_x> = 200\n<Mu_y> = 200", "<H_c> = 1e6");
  // From Bessel functions: 13.30957 mOhm and 2.008934 uH within each metre of the wire.
  EXPECT_THAT(model.solve("resistance_c"), close_to(1.330957e-3, 1e-3));
  EXPECT_THAT(model.solve("inductance_c"),
              close_to(2.008934e-7 + per_ampere * std::log(4.0), 1e-3));
}

TEST(FemmFeatures, APotentialHoldsWithinTheModel) {
  Femm model;
  draw_coax(model, "", "", 1);
  EXPECT_THAT(model.solve("linkage_c"), close_to(60 * per_ampere * (0.25 + std::log(2.0)), 1e-3));
}

TEST(FemmFeatures, ConductorsInParallelShareTheCurrentByTheirConductance) {
  Femm model;
  model.circle(0, 20, model.boundary("<BdryType> = 0"));
  model.circle(0, 5);
  model.circle(0, 2);
  const std::string rest = fmt::format("{} 0 0 7 0", model.circuit(10, 0));
  model.label(0, 0, model.material("<Sigma> = 58"), rest);
  model.label(4, 0, model.material("<Sigma> = 58"), rest);
  model.label(9, 0);
  EXPECT_THAT(model.solve("linkage_c"), close_to(10 * per_ampere * (0.25 + std::log(4.0)), 1e-3));
}

TEST(FemmFeatures, AKelvinExteriorIsOpenSpaceAndAGroupMoves) {
  Femm model;
  const int upper = model.boundary("<BdryType> = 4");
  const int lower = model.boundary("<BdryType> = 4");
  model.circle(0, 8, upper, lower);
  model.circle(30, 2, upper, lower);
  model.circle(-3, 1);
  model.circle(3, 1);
  model.label(-3, 0, 1, fmt::format("{} 0 0 1 0", model.circuit(10)));
  model.label(3, 0, 1, "1 0 1 -1 0");
  model.label(0, 0);
  model.label(30, 0);
  EXPECT_THAT(model.solve("linkage_c"), close_to(20 * per_ampere * (0.25 + std::log(6.0)), 1e-3));
  EXPECT_THAT(model.solve("force_x_group1", "x_group1=14"),
              close_to(100 * per_ampere / 0.02, 1e-3));
}

TEST(FemmFeatures, AMagnetWithACurveAndAFormulaHasItsField) {
  // Halbach's ring has no field outside, and B = Br ln(2) within.
  Femm model;
  model.circle(0, 20, model.boundary("<BdryType> = 0"));
  model.circle(0, 10);
  model.circle(0, 5);
  model.circle(0, 1);
  model.label(15, 0);
  model.label(7, 0,
              model.material(fmt::format("<H_c> = 1e6\n<BHPoints> = 3\n0 0\n{} 5e5\n{} 1e6",
                                         5e5 * mu0, 1e6 * mu0)),
              "0 0 0 1 0 \"2*theta\"");
  model.label(3, 0);
  model.label(0, 0, 1, fmt::format("{} 0 3 1 0", model.circuit(1)));
  EXPECT_THAT(model.solve("force_y_group3"), close_to(0.1 * 1e6 * mu0 * std::log(2.0), 2e-3));
}

TEST(FemmFeatures, AnAirGapElementTurnsTheRotor) {
  Femm model;
  model.circle(0, 20, model.boundary("<BdryType> = 0\n<A_2> = 0.001"));
  const int gap = model.boundary("<BdryType> = 6\n<innerangle> = 40\n<outerangle> = 10");
  model.circle(0, 11, gap);
  model.circle(0, 10, gap);
  model.circle(0, 5);
  model.label(0, 0, model.material("<H_c> = 1e6"));
  model.label(7, 0);
  model.label(15, 0);
  const double peak = 1e6 * pi * 25e-6 * 0.1;
  EXPECT_THAT(model.solve("torque_rotor"), close_to(-peak / 2, 1e-3));
  EXPECT_THAT(model.solve("torque_rotor", "angle=-90"), close_to(peak, 1e-3));
}

TEST(FemmFeatures, ASectorsRotorTurnsPastItsPeriodicEdges) {
  // Half of the model above.
  Femm model;
  model.arc(0, 20, 0, 180, model.boundary("<BdryType> = 0\n<A_2> = 0.001"));
  const int gap = model.boundary("<BdryType> = 7\n<innerangle> = 30");
  model.arc(0, 11, 0, 180, gap);
  model.arc(0, 10, 0, 180, gap);
  model.arc(0, 5, 0, 180);
  for (const auto& [from, to] : {std::pair{0.0, 5.0}, {5, 10}, {11, 20}}) {
    const int pair = model.boundary("<BdryType> = 5");
    model.line(from, to, pair);
    model.line(-from, -to, pair);
  }
  model.label(0, 1, model.material("<H_c> = 1e6"), "0 90 0 1 0");
  model.label(0, 7);
  model.label(0, 15);
  const double peak = 1e6 * pi * 25e-6 * 0.1;
  for (const double angle : {0, 30, -60, 150, 400})
    EXPECT_THAT(model.solve("torque_rotor", fmt::format("angle={}", angle)),
                close_to(-peak * std::cos(angle * pi / 180), 2e-3))
        << angle;
}

TEST(FemmFeatures, AirComesBeforeItsNeighboursAndOnlyWithinABody) {
  Femm model;
  draw_coax(model, "", "<Mu_x> = 10\n<Mu_y> = 10");
  ASSERT_EQ(model.import().status, 0);
  const std::string text = contents_of(model.folder / "case/case.toml");
  EXPECT_THAT(text, testing::Not(HasSubstr("air_2")));
  EXPECT_LT(text.find("name = \"air\""), text.rfind("name = "));
}

TEST(FemmFeatures, AModelThatHasNoSolutionWritesNothing) {
  Femm model;
  model.circle(0, 5);
  model.label(0, 0, model.material("<J_re> = 1"));
  const Ending ending = model.import();
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.error, HasSubstr("sum to zero"));
  EXPECT_FALSE(std::filesystem::exists(model.folder / "case"));
}

}  // namespace
}  // namespace fluxmap::test
