#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <future>

#include "core/constants.h"
#include "core/system/parallel.h"
#include "tests/support/circuits.h"
#include "tests/support/process.h"

namespace fluxmap::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

const std::string rlc_netlist = R"(series RLC
.param R=20 L=1m
+ C = 1u  rc={R*C}
Vin in 0 dc 2 ac 1 pulse(0 1 0 1n 1n 1 2)
R1 in a {R}
L1 a out {L}
C1 out 0 {C}
R2 in low {rc/1u}  ; a low-pass with the same time constant
C2 low 0 1u
.tran 1u 1m
.end
)";

std::vector<pid_t> child_processes() {
  std::vector<pid_t> children;
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task")) {
    std::istringstream list(contents_of(thread.path() / "children"));
    for (pid_t child = 0; list >> child;) children.push_back(child);
  }
  return children;
}

TEST_F(Circuits, LowPassAndResonanceMatchTheirClosedFormsInFrequency) {
  const Outputs found(circuit(rlc_netlist, R"~(analysis = "ac dec 200 100 1e6"
[models.fine.outputs]
corner = "crossing(db(v(low)), -10*log10(2))"
lag = "at(phase(v(low)), corner)"
peak = "max(abs(v(out)/v(in)))"
late_phase = "at(phase(v(out)*v(low)), 1e6)"
resistance = "at(real(-v(in, 0)/i(Vin)) , 1e6)"
bias = "v(OUT) + 1000*i(vin)"
ohms = "@r1[resistance]"
[parameters]
r = 10)~"));
  const double damping = 10.0 / 2 * std::sqrt(1e-6 / 1e-3);
  EXPECT_THAT(found["corner"], close_to(1 / (2 * pi * 1e-5), 1e-5));
  EXPECT_NEAR(found["lag"], -45, 1e-3);
  EXPECT_THAT(found["peak"], close_to(1 / (2 * damping * std::sqrt(1 - damping * damping)), 1e-4));
  EXPECT_NEAR(found["late_phase"], -269, 0.1);
  EXPECT_THAT(found["resistance"], close_to(10, 1e-3));
  EXPECT_NEAR(found["bias"], 2, 1e-6);
  EXPECT_EQ(found["ohms"], 10);
}

TEST_F(Circuits, ThreeFrequenciesADecadeShowAResonanceBetweenThem) {
  const Outputs found(circuit(rlc_netlist, R"~(analysis = "ac dec 3 10 1e7"
outputs = { peak = "max(abs(v(out)))", resonance = "crossing(phase(v(out)), -90)", corner = "crossing(abs(v(low)), sqrt(0.5))" })~"));
  EXPECT_THAT(found["peak"], close_to(1 / (0.2 * std::sqrt(10 * 0.9)), 1e-3));
  EXPECT_THAT(found["resonance"], close_to(1 / (2 * pi * std::sqrt(1e-9)), 1e-3));
  EXPECT_THAT(found["corner"], close_to(1 / (2 * pi * 2e-5), 1e-4));
}

TEST_F(Circuits, StepResponsesMatchTheirClosedForms) {
  const Outputs found(
      circuit(rlc_netlist, R"~(analysis = ["tran {tau/400} {30*tau}", "dc Vin 3 -3 -0.5"]
parameters = { tau = 20e-6 }
[models.fine.outputs]
half = "crossing(v(low), 0.5, 1)"
rate = "slope(v(low), tau)"
mean = "mean(v(low), 0, tau)"
rms = "rms(1 - v(low), 0, 2*tau)"
overshoot = "max(v(out)) - 1"
dip = "1 - min(v(out), 1e-4, 3e-4)"
gain = "slope(dc(v(out)), 1.2)")~"));
  const double damping = 10 * std::sqrt(1e-3);
  const double overshoot = std::exp(-pi * damping / std::sqrt(1 - damping * damping));
  EXPECT_THAT(found["half"], close_to(20e-6 * std::log(2), 1e-4));
  EXPECT_THAT(found["rate"], close_to(std::exp(-1) / 20e-6, 1e-4));
  EXPECT_THAT(found["mean"], close_to(std::exp(-1), 1e-4));
  EXPECT_THAT(found["rms"], close_to(std::sqrt((1 - std::exp(-4)) / 4), 1e-4));
  EXPECT_THAT(found["overshoot"], close_to(overshoot, 1e-4));
  EXPECT_THAT(found["dip"], close_to(overshoot * overshoot, 1e-4));
  EXPECT_NEAR(found["gain"], 1, 1e-9);
}

TEST_F(Circuits, MeasuresAgreeWithPlainNgspice) {
  const std::string netlist = R"(rectifier
V1 in 0 sin(0 5 1k)
D1 in out diode
R1 out 0 1k
C1 out 0 1u
.model diode d
.control
tran 0.5u 5m
meas tran m_mean avg v(out) from=3m to=4.5m
meas tran m_rms rms i(V1) from=3m to=5m
meas tran m_min min v(out) from=3m to=5m
meas tran m_max max v(out) from=3m to=5m
meas tran m_at find v(out) at=4.6m
meas tran m_when when v(out)=3 fall=1
set fourgridsize=4000
fourier 1k v(out)
let m_second = fourier11[1][2]
print m_second
.endc
.end
)";
  const Outputs found(circuit(netlist, R"~(analysis = "tran 0.5u 5m"
[models.fine.outputs]
m_mean = "mean(v(out), 3e-3, 4.5e-3)"
m_rms = "rms(i(V1), 3e-3, 5e-3)"
m_min = "min(v(out), 3e-3, 5e-3)"
m_max = "max(v(out), 3e-3, 5e-3)"
m_at = "at(v(out), 4.6e-3)"
m_when = "crossing(v(out), 3, -1)"
m_second = "harmonic(v(out), 2e3, 4e-3, 5e-3)")~"));
  const std::string printed = Process({"ngspice", "-b", folder() / "circuit.cir"}).wait().out;
  for (const Output& output : found.evaluation().outputs) {
    const std::size_t line = printed.find("\n" + output.name + " ");
    ASSERT_NE(line, std::string::npos) << printed;
    EXPECT_THAT(output.values[0],
                close_to(std::stod(printed.substr(printed.find('=', line) + 1)), 3e-4))
        << output.name;
  }
}

TEST_F(Circuits, ShippedNetlistsRunInPlainNgspice) {
  for (const char* name : {"asco1/inverter.cir", "asco2/class-e.cir", "asco3/op-amp.cir"}) {
    const Ending ending =
        Process({"env", "-C", folder() / "", "ngspice", "-b", source("cases/") + name}).wait();
    EXPECT_EQ(ending.status, 0);
    EXPECT_THAT(ending.out + ending.error,
                AllOf(HasSubstr("No. of Data Rows"), testing::Not(HasSubstr("rror"))))
        << name;
  }
}

TEST_F(Circuits, ReadsIncludesAndLibrariesRelativeToTheFileThatNamesThem) {
  folder().write("my parts/values.inc", "\uFEFF.param top=1k\r\n.lib 'corners.lib' SLOW\r\n");
  folder().write("my parts/corners.lib",
                 ".lib fast\n.param bottom=1k\n.endl\n.lib slow\n.include slow.inc\n.endl slow\n");
  folder().write("my parts/slow.inc", ".param bottom=3k\n");
  const std::string netlist =
      "divider\n.include \"my parts/values.inc\"\n.subckt half a b top=5\nRa a m {top}\nRb m b "
      "{top}\n.ends\n"
      "V1 in 0 4\nR1 in 2 {top}\nR2 2 0 {bottom}\nX1 in 0 half\n";
  EXPECT_NEAR(Outputs(circuit(netlist, "outputs = { v = 'v(2)' }"))["v"], 3, 1e-9);
  const Outputs changed(circuit(
      netlist,
      "outputs = { v = 'v(2)', inner = 'v(x1.m)', i = 'i(V1)' }\nparameters = { Top = 5e3 }"));
  EXPECT_NEAR(changed["v"], 1.5, 1e-9);
  EXPECT_NEAR(changed["inner"], 2, 1e-9);
  EXPECT_NEAR(changed["i"], -0.4005, 1e-9);
}

TEST_F(Circuits, TakesNoBreakSpacesAsSpaces) {
  const Outputs divided(circuit("divider\nV1 in 0 4\nR1\u00a0in\u00a02 1k\nR2 2 0 3k\n",
                                "analysis = 'dc\u00a0V1 0 4 1'\noutputs = { v = 'max(v(2))' }"));
  EXPECT_NEAR(divided["v"], 3, 1e-9);
}

const std::string tunable = R"~(analysis = "ac dec 100 100 1e6"
outputs = { corner = "crossing(db(v(low)), -10*log10(2))" }
[variables]
R = { min = 1e-3, max = 1e3, start = 20 }
C = { min = 1e-9, max = 1e-5, start = 1e-6 }
[goal]
minimize = "R + 1e7*C"
subject_to = ["corner <= 1e3"])~";

TEST_F(Circuits, DerivesACoarseModelAndNeedsNoScaling) {
  const Result result = optimize(circuit(rlc_netlist, tunable).problem(), {});
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  EXPECT_THAT(result.cost, close_to(2 * std::sqrt(1e7 / (2 * pi * 1e3)), 2e-3));
  // So small a circuit is no quicker with fewer samples, which one coarse simulation shows.
  EXPECT_LE(result.evaluations.at(0).second, 20);
  EXPECT_EQ(result.evaluations.at(1), std::pair(std::string("coarse"), 1L));
}

TEST_F(Circuits, TheResultDoesNotDependOnTheNumberOfJobs) {
  const auto run_with = [&](int jobs) {
    set_jobs(jobs);
    return optimize(circuit(rlc_netlist, tunable).problem(), {}).design;
  };
  EXPECT_EQ(run_with(1), run_with(3));
}

TEST_F(Circuits, EachResponseTakesItsOwnWorstCorner) {
  const Outputs found(circuit(rlc_netlist, R"~(analysis = "tran 0.1u 100u"
corners = { R = [10, 40, 20] }
outputs = { delay = "crossing(v(low), 0.5)", level = "at(v(low), 20e-6)" }
[goal]
minimize = "-delay"
subject_to = ["level >= 0.1"])~"));
  EXPECT_THAT(found["delay"], close_to(10e-6 * std::log(2), 1e-3));
  EXPECT_THAT(found["level"], close_to(1 - std::exp(-0.5), 1e-3));
  EXPECT_EQ(found.whole("level").by_corner.size(), 3);
}

TEST_F(Circuits, AResponseWithNoCrossingFailsAndSaysSo) {
  const auto model = finest_of(circuit(rlc_netlist, tunable));
  EXPECT_THAT(model->evaluate(std::vector{1e-3, 1e-9}, {}).failure.value_or(""),
              AllOf(HasSubstr("outputs.corner"), HasSubstr("no crossing")));
  EXPECT_THAT(Outputs(model->evaluate(std::vector{100.0, 1e-6}, {}))["corner"],
              close_to(1e4 / (2 * pi), 1e-4));
}

TEST_F(Circuits, ABrokenNetlistAfterAGoodOneIsRefusedWithItsLine) {
  const std::string outputs = "outputs = { v = 'v(out)' }";
  for (const auto& [card, message] :
       std::vector<std::pair<std::string, std::string>>{{"M1 a a 0 0 nope", "modelname"},
                                                        {"X1 a out missing", "unknown subckt"},
                                                        {"R9 a 0 {2*zz}", "Undefined parameter"}}) {
    EXPECT_NEAR(Outputs(circuit(rlc_netlist, outputs))["v"], 2, 1e-9);
    const study::Case broken = circuit(replaced(rlc_netlist, "C1 out", card + "\nC1 out"), outputs);
    EXPECT_THAT(refusal([&] { return broken.check_start(); }),
                AllOf(HasSubstr("circuit.cir:7:"), HasSubstr(message)));
  }
}

TEST_F(Circuits, ADesignThatNgspiceCannotSolveNeverGivesTheOneBefore) {
  // Beyond x = 1 the source has no solution from half-way through the transient.
  const auto model = finest_of(
      circuit("runaway\n.param x=0\nV1 t 0 pwl(0 0 1m 1)\nB1 out 0 v={x + sqrt(1.5 - x*v(t))}\nR1 "
              "out 0 1\n",
              "analysis = 'tran 10u 1m'\noutputs = { v = 'at(v(out), 0)' }\n[variables]\nx = { min "
              "= 0, max = 3, start = 0 }\n[goal]\nminimize = 'v'"));
  EXPECT_NEAR(Outputs(model->evaluate(std::vector{1.0}, {}))["v"], 1 + std::sqrt(1.5), 1e-6);
  EXPECT_THAT(model->evaluate(std::vector{3.0}, {}).failure.value_or(""), HasSubstr("tran"));
  EXPECT_NEAR(Outputs(model->evaluate(std::vector{0.5}, {}))["v"], 0.5 + std::sqrt(1.5), 1e-6);
}

const std::string long_transient = R"~(analysis = "tran 1n {stop} {0.99*stop} 1n"
timeout = "limit"
outputs = { v = "at(v(low), stop)" }
[parameters]
limit = 100
[variables]
stop = { min = 1e-6, max = 10, start = 1e-6 }
[goal]
minimize = "v")~";

TEST_F(Circuits, AKilledWorkerCostsOneEvaluation) {
  const auto model = finest_of(circuit(rlc_netlist, long_transient));
  auto running =
      std::async(std::launch::async, [&] { return model->evaluate(std::vector{10.0}, {}); });
  while (running.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) {
    for (const pid_t worker : child_processes()) kill(worker, SIGKILL);
  }
  EXPECT_THAT(running.get().failure.value_or(""), HasSubstr("ngspice died"));
  EXPECT_THAT(Outputs(model->evaluate(std::vector{2e-5}, {}))["v"],
              close_to(1 - std::exp(-1), 1e-3));
}

TEST_F(Circuits, AHangEndsAtTheTimeoutAndNoWorkerIsLeft) {
  {
    const auto model = finest_of(circuit(rlc_netlist, long_transient, {{"limit", "2"}}));
    EXPECT_THAT(model->evaluate(std::vector{10.0}, {}).failure.value_or(""),
                HasSubstr("`timeout` of 2 s"));
    EXPECT_FALSE(model->evaluate(std::vector{1e-6}, {}).failure);
    EXPECT_EQ(child_processes().size(), 1);
  }
  EXPECT_THAT(child_processes(), testing::IsEmpty());
}

TEST_F(Circuits, MemoryStaysFlatOverTenThousandEvaluations) {
  const auto model = finest_of(circuit(rlc_netlist, replaced(tunable, "dec 100", "dec 5")));
  const auto resident_megabytes = [] {
    double pages = 0;
    std::vector<pid_t> processes = child_processes();
    processes.push_back(getpid());
    for (const pid_t process : processes) {
      const std::string sizes = contents_of(fmt::format("/proc/{}/statm", process));
      pages += std::stod(sizes.substr(sizes.find(' ')));
    }
    return pages * static_cast<double>(getpagesize()) / 1e6;
  };
  double early = 0;
  for (int count = 1; count <= 10000; ++count) {
    ASSERT_FALSE(model->evaluate(std::vector{10 + 1e-3 * count, 1e-6}, {}).failure);
    if (count == 100) early = resident_megabytes();
  }
  // A worker is replaced once it has grown by 8 MB.
  EXPECT_LT(resident_megabytes(), early + 10);
}

TEST_F(Circuits, RefusesWhatItCannotRunAndKeepsTextFromNgspicesShell) {
  for (const auto& [rest, message] : std::vector<std::pair<std::string, std::string>>{
           {"analysis = 'trans 1u 1m'\noutputs = {}", "Did you mean 'tran'?"},
           {"analysis = 'tran 1u 1m; shell ls'\noutputs = {}", "does not fit"},
           {"analysis = 'dc `ls` 0 1 1'\noutputs = {}", "does not fit"},
           {"outputs = { v = 'v(outt)' }", "Did you mean 'out'?"},
           {"outputs = { v = 'max(v(out))' }", "no such ac, dc or tran analysis"},
           {"analysis = 'ac dec 5 1 10'\noutputs = { v = 'db(v(out))' }", "this is a waveform"},
           {"outputs = {}\n[variables]\nRR = { min = 1, max = 2 }",
            "has no .param of that name. Did you mean"},
           {"outputs = {}\n[parameters]\nR = 1\nr = 2", "cannot tell 'r' from 'R'"}}) {
    EXPECT_THAT(refusal([&, &text = rest] { return circuit(rlc_netlist, text).check_start(); }),
                HasSubstr(message));
  }
}

}  // namespace
}  // namespace fluxmap::test
