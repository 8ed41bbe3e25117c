#include "core/system/parallel.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

/// Every kind of variable and of output, on curved and saturating parts.
study::Case busy_device(const std::string& symmetry) {
  return case_with("kind = 'fem'\naccuracy = 1e-2\nsymmetry = '" + symmetry + "'\n" +
                   (symmetry == "planar" ? "depth = 'w*5'" : "") + R"~(
regions = [{ name = "yoke", material = "steel", polygon = [[2, -4], [16, -4, "bow"], [16, 0], [2, 0]] },
           { name = "notch", circle = [11, "-gap/3", "radius"] },
           { name = "pill", material = "custom", magnetization = ["tilt", 1], rectangle = [3, 0, "3 + w", 3] },
           { name = "go", ampere_turns = "current", rectangle = [17.5, 0, 19, "w"] },
           { name = "back", ampere_turns = "-current", circle = [22, 2, "radius"] },
           { name = "lid", material = "steel", rectangle = [2, "3 + gap", 15, "4 + gap"] }]
[models.fine.outputs]
B = "B(w + 5, 1.5)"
Bx = "Bx(8, 3.5 + gap)"
By = "By(4, 1)"
mean = "mean_B(lid, yoke)"
peak = "max_B(back)"
pull = "force_y(lid)"
lorentz = "force_y(go)"
sideways = "force_x(lid)"
twist = "torque(lid, w, 0)"
linkage = "flux_linkage(go, back)"
energy = "energy()"
coenergy = "coenergy(lid)"
volume = "volume(yoke)"
[materials.custom]
remanence = "Br"
mu_r = "recoil"
[variables]
gap = { min = 0.1, max = 9, start = 0.8 }
w = { min = 1, max = 5, start = 3.3 }
radius = { min = 1, max = 2, start = 1.3 }
bow = { min = 10, max = 80, start = 50 }
current = { min = 0, max = 2000, start = 900 }
Br = { min = 1, max = 2, start = 1.3 }
recoil = { min = 1, max = 2, start = 1.1 }
tilt = { min = -1, max = 1, start = 0.2 }
[goal]
minimize = "pull")~");
}

TEST(Derivatives, AgreeWithCentralDifferencesOnTheMorphedMesh) {
  for (const char* symmetry : {"planar", "axisymmetric"}) {
    SCOPED_TRACE(symmetry);
    expect_derivatives_agree(busy_device(symmetry));
  }
}

TEST(Morphing, ForceIsSmoothAlongAShortLine) {
  const study::Case study = busy_device("axisymmetric");
  const auto model = finest_of(study);
  std::vector<double> design = study.start();
  std::vector<double> pulls;
  for (int step = 0; step < 12; ++step) {
    pulls.push_back(Outputs(model->evaluate(design, {}))["pull"]);
    design[0] += 1e-3;
    design[1] += 2e-3;
  }
  for (std::size_t index = 3; index < pulls.size(); ++index) {
    const double third_difference =
        pulls[index] - 3 * pulls[index - 1] + 3 * pulls[index - 2] - pulls[index - 3];
    EXPECT_LT(std::abs(third_difference / pulls[index]), 1e-6);
  }
}

TEST(Morphing, ALargeChangeRemeshesAndAgreesWithAFreshStart) {
  const study::Case study = busy_device("planar");
  const auto model = finest_of(study);
  ASSERT_FALSE(model->evaluate(study.start(), {}).failure);
  std::vector<double> far = study.start();
  far[0] = 0.1;
  // Only a new mesh can give the very same number as a model that has never seen another design.
  EXPECT_THAT(
      Outputs(model->evaluate(far, {}))["pull"],
      close_to(Outputs(finest_of(busy_device("planar"))->evaluate(far, {}))["pull"], 1e-11));
}

TEST(Derivatives, AreTakenBesideADesignWhereEdgesMeetByChance) {
  const auto stack = [](const std::string& width) {
    return Outputs(case_with(R"~(kind = "fem"
symmetry = "planar"
regions = [{ name = "low", material = "magnet", magnetization = [0, 1], rectangle = [0, 0, 4, 2] },
           { name = "high", material = "magnet", magnetization = [0, 1], rectangle = [0, 2, "w", 5] }]
outputs = { B = "By(2, 9)" }
[variables]
w = { min = 1, max = 9 })~",
                             {{"w", width}}),
                   true);
  };
  const Outputs flush = stack("4");
  EXPECT_EQ(flush.evaluation().solves, 2);
  EXPECT_THAT(flush.whole("B").gradient[0][0],
              close_to((stack("4.2")["B"] - stack("3.8")["B"]) / 0.4, 2e-2));
}

const std::string plunger_sweep = R"~(kind = "fem"
symmetry = "axisymmetric"
regions = [{ name = "coil", ampere_turns = "current", rectangle = [6, -5, 9, 5] },
           { name = "core", material = "iron", rectangle = [0, "lift", 5, "lift + 10"] }]
outputs = { pull = "force_y(core)" }
parameters = { current = 100, lift = 1 }
)~";

TEST(Sweeps, ALinearSweepOfTheCurrentNeedsNoFurtherFactorisation) {
  const Outputs single(case_with(plunger_sweep));
  const Outputs swept(
      case_with(plunger_sweep + "sweep.current = { from = 100, to = 300, points = 3 }"));
  EXPECT_EQ(swept.evaluation().statistics.at("factorisations"),
            single.evaluation().statistics.at("factorisations"));
  EXPECT_THAT(swept.whole("pull").values[2], close_to(9 * single["pull"], 1e-9));
}

TEST(Sweeps, OneFactorisationServesAllPositionsOfACoilAndAMagnet) {
  const std::string device = R"~(kind = "fem"
symmetry = "axisymmetric"
regions = [{ name = "coil", ampere_turns = 500, rectangle = [6, "z", "outer", "z + 4"] },
           { name = "magnet", material = "magnet", magnetization = [0, 1], rectangle = [0, "12 + z/2", 4, "16 + z/2"] },
           { name = "core", material = "iron", rectangle = [0, -5, 5, 10] }]
outputs = { on_coil = "force_y(coil)", on_magnet = "force_y(magnet)", on_core = "force_y(core)" }
parameters = { z = 0 }
)~";
  const std::string rest =
      "\n[variables]\nouter = { min = 7, max = 10, start = 9 }\n[goal]\nminimize = 'on_coil'";
  const auto model =
      finest_of(case_with(device + "sweep.z = { from = 0, to = 6, points = 5 }" + rest));
  const Outputs first(model->evaluate(std::vector{9.0}, {.gradient = true}));
  EXPECT_EQ(first.evaluation().statistics.at("meshes"), 1);
  EXPECT_EQ(
      Outputs(model->evaluate(std::vector{9.01}, {})).evaluation().statistics.at("factorisations"),
      1);
  for (const int point : {0, 3}) {
    const Outputs alone(case_with(device + rest, {{"z", std::to_string(1.5 * point)}}), true);
    for (const Output& output : alone.evaluation().outputs) {
      EXPECT_THAT(first.whole(output.name).values[point], close_to(output.values[0], 1e-3));
    }
    EXPECT_THAT(first.whole("on_coil").gradient[point][0],
                close_to(alone.whole("on_coil").gradient[0][0], 1e-2));
  }
}

TEST(Sweeps, MorphFromPointToPointAndDoNotDependOnTheNumberOfJobs) {
  const auto sweep_with = [](int jobs) {
    set_jobs(jobs);
    return Outputs(case_with(plunger_sweep + "sweep.lift = { from = 1, to = 1.5, points = 8 }"));
  };
  const Outputs alone = sweep_with(1);
  const Outputs shared = sweep_with(3);
  // Gmsh's numbering varies with where its memory lies, and the rounding with it.
  for (int point = 0; point < 8; ++point) {
    EXPECT_THAT(shared.whole("pull").values[point],
                close_to(alone.whole("pull").values[point], 1e-11));
  }
  EXPECT_EQ(alone.evaluation().statistics.at("meshes"), 2);
}

TEST(Verification, GoesOnWhenAFinerMeshBreaksAConstraint) {
  const auto run_to = [](double tolerance) {
    const study::Case study =
        study::Case::load(source("cases/epe3b/case.toml"), {{"models.fine.accuracy", "1e-2"}});
    return optimize(study.problem(), {.tolerance = tolerance});
  };
  const Result easy = run_to(1e-2);
  EXPECT_EQ(easy.evaluations.back(), std::pair(std::string("verify"), 1L));
  // The first mesh is too coarse for this tolerance.
  const Result strict = run_to(3e-4);
  EXPECT_GT(strict.evaluations.back().second, 1);
  EXPECT_EQ(strict.status, Status::converged);
  EXPECT_THAT(strict.cost, close_to(80.06, 1e-3));
  EXPECT_LT(strict.outputs[0].errors[0], easy.outputs[0].errors[0]);
}

TEST(Morphing, ADegenerateDesignFailsAndTheNextOneWorks) {
  const study::Case study = busy_device("planar");
  const auto model = finest_of(study);
  std::vector<double> flat = study.start();
  flat[1] = -1;
  EXPECT_THAT(model->evaluate(flat, {}).failure.value_or(""), testing::HasSubstr("test.toml:"));
  EXPECT_LT(Outputs(model->evaluate(study.start(), {}))["pull"], 0);
}

}  // namespace
}  // namespace fluxmap::test
