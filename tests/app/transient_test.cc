#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "tests/app/program.h"
#include "tests/support/actuators.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {
namespace {

std::string transient_case(const std::string& model) {
  return "format = 1\nlength_unit = 'mm'\nmaterials.iron = { mu_r = 1000, conductivity = 2e6 "
         "}\n[models.fine]\n" +
         model;
}

/// Runs a deck in plain ngspice, and reads one of its `.meas` results.
double measured_by_ngspice(const std::string& deck, const std::string& name) {
  const std::string out = Process({"ngspice", "-b", deck}).wait().out;
  return std::stod(out.substr(out.find('=', out.find("\n" + name + " ")) + 1));
}

constexpr const char* chopper = R"(* a chopper that regulates the current by hysteresis, and a clamp
V1 vcc 0 12
Vsense vcc top 0
Bcontrol control 0 V = time < 2m ? 10*(1 - i(Vsense)) : -10
S1 bottom 0 control 0 switch
D1 bottom vcc diode
.model switch sw(vt=0 vh=1 ron=0.1 roff=1meg)
.model diode d(is=1n)
)";

TEST(DriveCircuit, ChopsACoilAsPlainNgspiceChopsItsInductance) {
  Folder folder;
  folder.write("driver.cir", chopper);
  const std::string deck = folder.write(
      "plain.cir", chopper + ("L1 top middle " + std::to_string(air_coil_inductance * 1e3)) + R"(m
R1 middle bottom 5
.tran 0.1u 3m 0 0.1u uic
.meas tran late find i(Vsense) at=3m
.meas tran second when i(Vsense)=1 rise=2
.end
)");
  for (const std::string way : {"", ", eddy_currents = false"}) {
    const std::string file = folder.write(
        "case.toml",
        transient_case(air_coil("nodes = ['TOP', 'bottom']", ", netlist = 'driver.cir'" + way)) +
            "outputs = { late = 'at(current(main), 3e-3)', second = 'crossing(i(vsense), 1, 1, "
            "crossing(i(vsense), 1, -1))' }");
    const Ending ending = run_fluxmap({"eval", file, "--json"});
    ASSERT_EQ(ending.status, 0) << ending.error;
    for (const char* name : {"late", "second"})
      EXPECT_THAT(ending.json()["outputs"][name].get<double>(),
                  close_to(measured_by_ngspice(deck, name), 1.5e-3))
          << name << way;
  }
}

TEST(DriveCircuit, GivesWhatAVoltageDoesAndLeavesAnOpenCoilStable) {
  Folder folder;
  folder.write("driver.cir",
               "* on, and then open\nV1 vcc 0 12\nV2 gate 0 PWL(0 1 13m 1 13.001m 0)\nS1 vcc top "
               "gate 0 switch\nR1 top 0 10k\n"
               ".model switch sw(vt=0.5 ron=1u roff=1g)\n");
  const std::string outputs =
      "outputs = { closing = 'crossing(position(), -5e-3)', tail = 'max(abs(current(main)), 0.014, "
      "0.015) + 1' }";
  const auto outputs_of = [&](const std::string& source, const std::string& netlist) {
    return run_fluxmap(
               {"eval",
                folder.write("case.toml", transient_case(plunger(source, netlist)) + outputs),
                "--json"})
        .json()
        .at("outputs");
  };
  const auto driven = outputs_of("nodes = ['top', 0]", ", netlist = 'driver.cir'");
  EXPECT_THAT(driven["closing"].get<double>(),
              close_to(outputs_of("voltage = 12", "")["closing"], 2e-3));
  EXPECT_NEAR(driven["tail"].get<double>(), 1, 1e-3);
}

TEST(Export, ClosesAtTheSameTimeInPlainNgspice) {
  Folder folder;
  const std::string model =
      replaced(plunger("voltage = 12", ", eddy_currents = false"),
               "stops =", "load = '0.02 - 10*position + 1e3*position^2 - 0.1*speed', stops =");
  const std::string file = folder.write(
      "case.toml", transient_case(model) + "outputs = { closing = 'crossing(position(), -5e-3)' }");
  ASSERT_EQ(run_fluxmap({"export", file, "--spice", folder / "device.lib"}).status, 0);
  const std::string deck =
      folder.write("deck.cir", "* deck\n.include " + folder / "device.lib" + R"(
V1 in 0 12
X1 in 0 x u actuator
.tran 5u 20m
.meas tran closing when v(x)=-5e-3
.meas tran last find v(x) at=20m
.end
)");
  EXPECT_THAT(measured_by_ngspice(deck, "closing"),
              close_to(run_fluxmap({"eval", file, "--json"}).json()["outputs"]["closing"], 1e-3));
  EXPECT_THAT(measured_by_ngspice(deck, "last"), close_to(-5e-3, 1e-3));
  EXPECT_EQ(run_fluxmap({"export", file, "--spice", file}).status, 2);
  EXPECT_THAT(run_fluxmap({"export", "epe1", "--spice", folder / "none.lib"}).error,
              testing::HasSubstr("only a device with a `transient`"));
}

TEST(TransientFiles, HoldTheWaveformsTheSeriesAndAReportThatPlays) {
  Folder folder;
  const std::string file =
      folder.write("case.toml", transient_case(plunger("voltage = 'supply'", "")) +
                                    R"~(outputs = { closing = "crossing(position(), -5e-3)" }
[variables]
supply = { min = 10, max = 20, start = 12 }
[goal]
minimize = "closing")~");
  const Ending first = run_fluxmap({"run", file, "--out", folder / "run", "--json"});
  ASSERT_EQ(first.status, 0) << first.error;
  EXPECT_THAT(contents_of(folder / "run/final/field_waveforms.csv"),
              testing::StartsWith("time,position,speed,force,current(main),voltage(main)\n0,0,"));
  EXPECT_THAT(contents_of(folder / "run/final/field.pvd"),
              testing::HasSubstr("field_series/0012.vtu"));
  EXPECT_THAT(contents_of(folder / "run/final/field_series/0012.vtu"),
              testing::HasSubstr("Name=\"J\""));
  for (const char* part : {"The position", "The current", "The force", "<animate "})
    EXPECT_THAT(contents_of(folder / "run/report.html"), testing::HasSubstr(part));
  const Ending again = run_fluxmap({"run", file, "--out", folder / "run", "--json"});
  EXPECT_EQ(again.json()["cost"], first.json()["cost"]);
}

TEST(Transient, MemoryStaysFlatOverManySteps) {
  Folder folder;
  const auto run_for = [&](const std::string& duration) {
    const std::string model = replaced(plunger("current = 'sin(2e3*time)'", ""), "0.015", duration);
    return run_fluxmap({"eval", "--json",
                        folder.write("case.toml", transient_case(replaced(model, "1e-2", "0.3")) +
                                                      "outputs = { top = 'max(current(main))' }")});
  };
  const Ending brief = run_for("0.015");
  const Ending lasting = run_for("0.3");
  ASSERT_GT(lasting.json()["statistics"]["time_steps"].get<int>(),
            10 * brief.json()["statistics"]["time_steps"].get<int>());
  EXPECT_LT(lasting.peak_megabytes, brief.peak_megabytes + 8);
}

}  // namespace
}  // namespace fluxmap::test
