#include <fmt/format.h>
#include <gmock/gmock.h>

#include "core/constants.h"
#include "tests/app/program.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

std::string femm_text(const std::string& name) {
  return contents_of(source("tests/data/femm/" + name));
}

Ending import(Folder& folder, const std::string& text) {
  return run_fluxmap({"import", folder.write("model.fem", text), "--out", folder / "case"});
}

nlohmann::ordered_json outputs_of(const std::string& text) {
  Folder folder;
  const Ending imported = import(folder, text);
  EXPECT_EQ(imported.status, 0) << imported.error;
  return run_fluxmap({"eval", folder / "case", "--json"}).json()["outputs"];
}

/// Of coax.fem: a wire of radius 1 within a sleeve from 2 to 3, and a wall at 5.
double coax_energy(double depth, double sleeve_permeability) {
  return mu0 * 900 * depth / (4 * pi) *
         (0.25 + std::log(5.0) + (sleeve_permeability - 1) * std::log(1.5));
}

TEST(Import, APlanarModelInEveryUnitMeetsTheClosedForm) {
  for (const auto& [unit, metres] : {std::pair{"millimeters", 1e-3},
                                     {"centimeters", 1e-2},
                                     {"meters", 1.0},
                                     {"inches", 0.0254},
                                     {"mils", 2.54e-5},
                                     {"microns", 1e-6}}) {
    const auto outputs = outputs_of(replaced(femm_text("coax.fem"), "millimeters", unit));
    // A fill of 0.9 leaves 90.1 of the permeability of 100.
    const double energy = coax_energy(20 * metres, 90.1);
    EXPECT_NEAR(outputs["energy"], energy, 1e-3 * energy) << unit;
    EXPECT_NEAR(outputs["linkage_main_coil"], 2 * energy / 3, 1e-3 * energy) << unit;
  }
}

TEST(Import, TakesACurveWithBFirstAndAFileWithWindowsLineEnds) {
  std::string text = replaced(femm_text("coax.fem"), "<LamFill> = 0.9\n    <BHPoints> = 0",
                              fmt::format("<LamFill> = 0.9\n<BHPoints> = 3\n0\t0\n{}\t1e4\n{}\t2e4",
                                          40e4 * mu0, 80e4 * mu0));
  for (std::size_t at = 0; (at = text.find('\n', at)) != std::string::npos; at += 2)
    text.insert(at, "\r");
  const double energy = coax_energy(0.02, 36.1);
  EXPECT_NEAR(outputs_of(text)["energy"], energy, 1e-3 * energy);
}

TEST(Import, KeepsNaturalEdgesApartFromPrescribedOnes) {
  // A bar in a slot of ideal iron, whose mouth the flux runs along: the field rises linearly.
  const double energy = mu0 * 1e4 * 0.05 / (2 * 0.004) * (0.006 / 3 + 0.002);
  EXPECT_NEAR(outputs_of(femm_text("slot.fem"))["energy"], energy, 1e-3 * energy);
}

TEST(Import, AnAxisymmetricMagnetInOpenSpaceMeetsTheClosedForm) {
  // A sphere's field is a dipole's, so its flux through a thin ring and its pull on it are known.
  const double moment = 9e5 * 4 / 3 * pi * 27e-9;
  const double distance = std::hypot(6e-3, 4e-3);
  const double flux = mu0 * moment * 36e-6 / (2 * std::pow(distance, 3));
  const double force = -50 * 2 * 3 * flux * 4e-3 / (distance * distance);
  const auto outputs =
      outputs_of(replaced(femm_text("sphere.fem"), "<TotalAmps_re> = 2", "<TotalAmps_re> = 0"));
  EXPECT_NEAR(outputs["linkage_ring"], 50 * flux, 2e-3 * 50 * flux);
  const auto driven = outputs_of(femm_text("sphere.fem"));
  EXPECT_NEAR(driven["force_y_group2"], force, 2e-3 * -force);
  EXPECT_NEAR(driven["force_y_group1"], -force, 2e-3 * -force);
}

TEST(Import, APrescribedPotentialMakesAUniformFieldInAnyUnit) {
  std::string text = replaced(femm_text("coax.fem"), "<A_1> = 0", "<A_1> = 1e-5");
  text = replaced(replaced(text, "<TotalAmps_re> = 3", "<TotalAmps_re> = 0"), "<LamFill> = 0.9",
                  "<LamFill> = 1");
  text = replaced(replaced(text, "<Mu_x> = 100", "<Mu_x> = 1"), "<Mu_y> = 100", "<Mu_y> = 1");
  for (const auto& [unit, metres] : {std::pair{"millimeters", 1e-3}, {"mils", 2.54e-5}}) {
    const double energy =
        std::pow(1e-5 / metres, 2) / (2 * mu0) * pi * 25 * 20 * std::pow(metres, 3);
    EXPECT_NEAR(outputs_of(replaced(text, "millimeters", unit))["energy"], energy, 1e-3 * energy);
  }
}

TEST(Import, AnAreaWithoutAMeshIsAHoleWithItsOwnEdges) {
  std::string text =
      replaced(femm_text("coax.fem"),
               "[NumBlockLabels] = 4\n0\t0\t3\t-1\t1\t0\t0\t10\t0\n0\t1.5\t1\t-1\t0\t0\t0\t1\t0",
               "[NumBlockLabels] = 3\n0\t1.5\t3\t-1\t1\t0\t0\t10\t0");
  text = replaced(text, "[NumHoles] = 0", "[NumHoles] = 1\n0\t0\t0");
  // The current flows in the ring from 1 to 2, and the natural edge of the hole carries none.
  const double in_ring = (15.0 / 4 - 3 + std::log(2.0)) / 9;
  const double energy =
      mu0 * 900 * 0.02 / (4 * pi) * (in_ring + 90.1 * std::log(1.5) + std::log(5.0 / 3));
  EXPECT_NEAR(outputs_of(text)["energy"], energy, 1e-3 * energy);
}

TEST(Import, PeriodicEdgesMakeOneBarStandForARowOfThem) {
  std::string text = replaced(femm_text("slot.fem"), "[BdryProps]   = 1", "[BdryProps] = 3");
  const std::string property = "\n<BeginBdry>\n<BdryType> = 4\n<EndBdry>";
  text = replaced(text, "<EndBdry>", "<EndBdry>" + property + property);
  for (const auto& [edge, number] : {std::pair{"1\t2", 2}, {"3\t0", 2}, {"2\t4", 3}, {"3\t5", 3}})
    text = replaced(text, fmt::format("{}\t-1\t0", edge), fmt::format("{}\t-1\t{}", edge, number));
  const double energy = mu0 * 1e4 * 0.05 / (2 * 0.004) * (0.006 / 3 + 0.002);
  EXPECT_NEAR(outputs_of(text)["energy"], energy, 1e-3 * energy);
  // With currents that alternate, the series of a square wave across the bars gives the energy.
  double alternating = 0;
  for (int order = 1; order < 99; order += 2) {
    const double wave = order * pi / 0.004;
    const double density = 100 / (0.004 * 0.006) * 4 / (order * pi);
    const double lost = std::sinh(wave * 0.006) * std::cosh(wave * 0.002) / std::cosh(wave * 0.008);
    alternating += 0.05 * 0.004 / 4 * mu0 * std::pow(density / wave, 2) * (0.006 - lost / wave);
  }
  text = replaced(replaced(text, "<BdryType> = 4", "<BdryType> = 5"), "<BdryType> = 4",
                  "<BdryType> = 5");
  EXPECT_NEAR(outputs_of(text)["energy"], alternating, 1e-3 * alternating);
}

TEST(Import, RefusesByNameWhatItCannotModelAndWritesNothing) {
  for (const auto& [old, with, message] :
       {std::tuple{"[Frequency]   =  0", "[Frequency] = -50",
                   "model.fem:2: Frequency: it cannot be negative"},
        {"<Mu_y> = 100", "<Mu_y> = 10", "isotropic"},
        {"<BdryType> = 0", "<BdryType> = 6", "air gap"},
        {"[NumHoles] = 0", "[NumHoles] = 1\n0 0 0", "shares its area"},
        {"0\t4\t1", "0\t1.7\t2", "shares its area"},
        {"0\t4\t1", "0\t4\t9", "the material is 9"},
        {"[NumBlockLabels] = 4", "[NumBlockLabels] = 5", "ends too early"}}) {
    Folder folder;
    const Ending ending = import(folder, replaced(femm_text("coax.fem"), old, with));
    EXPECT_EQ(ending.status, 2) << with;
    EXPECT_THAT(ending.error, HasSubstr(message));
    EXPECT_FALSE(std::filesystem::exists(folder / "case"));
  }
}

TEST(Import, LeavesOutAForceThatHasNoMeaningAndSaysSo) {
  Folder folder;
  const std::string text =
      replaced(femm_text("coax.fem"), "0\t4\t1\t-1\t0\t0\t0", "0\t4\t2\t-1\t0\t0\t7");
  const Ending ending = import(folder, text);
  EXPECT_EQ(ending.status, 0);
  EXPECT_THAT(ending.error, HasSubstr("force_x_group7 is left out"));
  EXPECT_EQ(run_fluxmap({"validate", folder / "case"}).status, 0);
  EXPECT_THAT(import(folder, text).error, HasSubstr("there already"));
}

}  // namespace
}  // namespace fluxmap::test
