#include "core/system/parallel.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

/// Every kind of variable and of output, on curved and saturating parts along all three axes.
study::Case busy_solid() {
  return case_with(R"~(kind = "fem"
symmetry = "3d"
accuracy = 0.4
regions = [{ name = "yoke", material = "steel", y = [-4, 4], polygon = [[-9, -4], [9, -4, "bow"], [9, 0], [-9, 0]] },
           { name = "hole", circle = [5.5, -2, "radius"], y = [-4, 4] },
           { name = "pill", material = "custom", magnetization = ["tilt", 0, 1], box = [-2, -2, 0, "w - 2", 2, 5] },
           { name = "coil", rectangle = [-4, -4.5, "w", 4.5], corner_radius = "2*radius", z = [1.5, 4], winding = 2, ampere_turns = "current" },
           { name = "lid", material = "steel", rectangle = [-3, "5 + gap", 3, "7 + gap"], x = [-8, "w + 4"] }]
[models.fine.outputs]
B = "B(w + 6, 1.5, 3)"
Bx = "Bx(-5, 0, 6 + gap)"
mean = "mean_B(lid, yoke)"
pull = "force_z(lid)"
lorentz = "force_z(coil)"
twist = "torque_y(lid, 3*w, 0, 0)"
linkage = "flux_linkage(coil)"
energy = "energy()"
coenergy = "coenergy(lid, pill)"
volume = "volume(yoke, coil)"
[materials.custom]
remanence = "Br"
mu_r = "recoil"
[variables]
gap = { min = 0.1, max = 30, start = 1.3 }
w = { min = 1, max = 5, start = 4.3 }
radius = { min = 1, max = 2, start = 1.2 }
bow = { min = 10, max = 80, start = 50 }
current = { min = 0, max = 4000, start = 2500 }
Br = { min = 1, max = 2, start = 1.3 }
recoil = { min = 1, max = 2, start = 1.1 }
tilt = { min = -1, max = 1, start = 0.2 }
[goal]
minimize = "pull")~");
}

TEST(SolidDerivatives, AgreeWithCentralDifferencesOnTheMorphedMesh) {
  const study::Case study = busy_solid();
  const auto model = finest_of(study);
  const Outputs centre(model->evaluate(study.start(), {.gradient = true}));
  constexpr double step = 1e-3;
  for (std::size_t variable = 0; variable < study.variables().size(); ++variable) {
    const double size = study.start()[variable];
    const auto beside = [&](double share) {
      std::vector<double> design = study.start();
      design[variable] += share * size;
      Outputs outputs(model->evaluate(design, {}));
      EXPECT_EQ(outputs.evaluation().statistics.at("meshes"), 0);
      return outputs;
    };
    const Outputs above = beside(step);
    const Outputs below = beside(-step);
    for (const Output& output : centre.evaluation().outputs) {
      const double difference = (above[output.name] - below[output.name]) / (2 * step);
      EXPECT_NEAR(output.gradient[0][variable] * size, difference,
                  1e-5 * std::max(std::abs(difference), std::abs(output.values[0])))
          << output.name << " by " << study.variables()[variable].name;
    }
  }
}

study::Case two_magnets() {
  return case_with(R"~(kind = "fem"
symmetry = "3d"
accuracy = 2e-2
symmetry_planes = [{ x = 0, flux = "parallel" }, { y = 0, flux = "parallel" }]
regions = [{ name = "lower", material = "magnet", magnetization = [0, 0, 1], circle = [0, 0, 5], z = [-4, 0] },
           { name = "upper", material = "magnet", magnetization = [0, 0, 1], circle = [0, 0, "r"], z = ["gap", "gap + 4"] }]
outputs = { pull = "force_z(upper)" }
[variables]
gap = { min = 0.5, max = 30, start = 2 }
r = { min = 2, max = 9, start = 4 }
[goal]
minimize = "pull")~");
}

double pull_about_axis(double gap, double radius) {
  return solve_field("axisymmetric", R"~(accuracy = 1e-4
regions = [{ name = "lower", material = "magnet", magnetization = [0, 1], rectangle = [0, -4, 5, 0] },
           { name = "upper", material = "magnet", magnetization = [0, 1], rectangle = [0, "gap", "r", "gap + 4"] }]
outputs = { pull = "force_y(upper)" }
[parameters]
gap = 0
r = 0)~",
                     {{"gap", std::to_string(gap)}, {"r", std::to_string(radius)}})["pull"];
}

TEST(SolidMorphing, KeepsTheMeshForASmallChangeAndRemeshesForALargeOne) {
  const auto model = finest_of(two_magnets());
  for (const auto& [gap, radius, meshes] :
       {std::tuple{2.0, 4.0, 1}, {2.3, 4.3, 0}, {1.8, 3.7, 0}, {20.0, 8.0, 1}}) {
    const Outputs found(model->evaluate(std::vector{gap, radius}, {}));
    EXPECT_EQ(found.evaluation().statistics.at("meshes"), meshes) << gap;
    const double exact = pull_about_axis(gap, radius);
    EXPECT_NEAR(found["pull"], exact, 2e-2 * std::abs(exact)) << gap;
  }
}

TEST(SolidMorphing, GivesAGradientWhereFacesMeetByChance) {
  const study::Case study = case_with(R"~(kind = "fem"
symmetry = "3d"
accuracy = 1e-2
symmetry_planes = [{ x = 0, flux = "parallel" }, { y = 0, flux = "parallel" }]
regions = [{ name = "lower", material = "magnet", magnetization = [0, 0, 1], box = [0, 0, -4, 5, 5, 0] },
           { name = "upper", material = "magnet", magnetization = [0, 0, 1], box = [0, 0, 0, "w", 5, 4] }]
outputs = { energy = "energy()" }
[variables]
w = { min = 2, max = 9, start = 5 }
[goal]
minimize = "energy")~");
  const Outputs found(study, true);
  EXPECT_THAT(found.evaluation().warnings, testing::ElementsAre(testing::HasSubstr("by chance")));
  const auto model = finest_of(study);
  const double near =
      Outputs(model->evaluate(std::vector{5.2}, {true})).whole("energy").gradient[0][0];
  EXPECT_NEAR(found.whole("energy").gradient[0][0], near, 0.1 * std::abs(near));
}

TEST(SolidMorphing, DoesNotDependOnTheNumberOfCores) {
  set_jobs(1);
  const Outputs alone(two_magnets(), true);
  set_jobs(3);
  const Outputs together(two_magnets(), true);
  EXPECT_NEAR(together["pull"], alone["pull"], 1e-9 * std::abs(alone["pull"]));
}

}  // namespace
}  // namespace fluxmap::test
