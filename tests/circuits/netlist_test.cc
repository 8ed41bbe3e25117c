#include <fmt/format.h>

#include "tests/support/circuits.h"
#include "tests/support/process.h"

namespace fluxmap::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Netlists : public Circuits {
 protected:
  /// The netlist's `.control` block has to print `probe` at the operating point.
  void expect_as_in_ngspice(const std::string& netlist, const std::string& probe, double known,
                            const std::string& rest = "") {
    SCOPED_TRACE(netlist);
    const Outputs found =
        simulate(netlist, fmt::format("outputs = {{ o = \"{}\" }}\n{}", probe, rest));
    const std::string printed =
        Process({"env", "-C", folder() / "", "ngspice", "-b", "circuit.cir"}).wait().out;
    const std::size_t place = printed.find("\nanswer = ");
    ASSERT_NE(place, std::string::npos) << printed;
    EXPECT_THAT(found["o"], close_to(std::stod(printed.substr(place + 10)), 1e-5));
    EXPECT_THAT(found["o"], close_to(known, 2e-3));
    EXPECT_THAT(found.warnings(), IsEmpty());
  }
};

std::string printing(const std::string& probe, const std::string& setup = "") {
  return fmt::format(".control\n{}op\nlet answer = {}\nprint answer\n.endc\n.end\n", setup, probe);
}

const std::string divider = "divider\nV1 in 0 10\nR1 in out {r}\nR2 out 0 1k\n";
const std::string with_r = "[variables]\nr = { min = 1, max = 1e4, start = 3000 }\n";

TEST_F(Netlists, InTheStyleOfKicad) {
  expect_as_in_ngspice(
      ".title KiCad schematic\n.save all\n.probe alli\nV1 +5V GND DC 5\nR1 +5V Net-_R1-Pad2_ 1k\n"
      "R2 Net-_R1-Pad2_ /out 1k\nR3 /out GND 2k\n" +
          printing("v(\"/out\")"),
      "v('/out') + v('+5V') - 5 + v('Net-_R1-Pad2_') - 3.75", 2.5);
}

TEST_F(Netlists, InTheStyleOfXschem) {
  folder().write(".spiceinit", "set ngbehavior=hsa\nset sourcepath = ( pdk )\n");
  folder().write("pdk/corners.lib",
                 ".lib tt\n.param sheet=100\n.include devices.spice\n.endl tt\n");
  folder().write("pdk/devices.spice",
                 ".subckt res a b\n.param w=1 l=1\nR1 a b r='sheet*l/w' $ body\n.ends\n");
  expect_as_in_ngspice(
      "** sch_path: top.sch\n**.subckt top\nV1 vdd! GND 1.8\nXR1 vdd! d[0] res w=1 l=10\n"
      "XR2 d[0] GND res w=1\n+ l=20\n**** begin user architecture code\n.lib corners.lib tt\n"
      ".GLOBAL GND\n" +
          printing("v(\"d[0]\")"),
      "v('d[0]') * v('vdd!') / 1.8", 1.2);
}

TEST_F(Netlists, InTheStyleOfLtspice) {
  folder().write(".spiceinit", "set ngbehavior=ltpsa\n");
  folder().write("load.inc", "* load\n.lib parts.lib\nR3 out 0 1k\n");
  folder().write("parts.lib", "* parts\n.model dd D(Is=1n mfg=Someone type=silicon)\n");
  expect_as_in_ngspice(
      "* divider.asc\n.include load.inc\nV1 in 0 10\nR1 in out 1k\nR2 out 0 1k\nD1 0 out dd\n"
      "C1 out 0 1µ\n.backanno\n" +
          printing("v(out)"),
      "v(out)", 10.0 / 3);
}

TEST_F(Netlists, WithAVendorsPspiceModel) {
  folder().write(".spiceinit", "set ngbehavior=ps\n");
  folder().write("amp.lib",
                 "* 5 V amplifier\r\n.SUBCKT AMP A Y PARAMS: GAIN=10\r\n"
                 "E1 Y 0 VALUE={LIMIT(GAIN*V(A),-5,5)}\r\n.ENDS AMP\r\n");
  expect_as_in_ngspice(
      "t\n.include amp.lib\nV1 in 0 1\nX1 in out amp\nR1 out 0 1k\n" + printing("v(out)"), "v(out)",
      5);
}

TEST_F(Netlists, CommentsDataFilesAndSetUpAreThoseOfNgspice) {
  expect_as_in_ngspice(
      "t\nV1 out 0 2\nVg g 0 2\nM1 out g 0 0 nn w=10u l=1u\n.model nn nmos level=1\n"
      "+ vto=0.7 $threshold\n# a remark\n+ kp=200u// gain\n+ lambda=0.1\n" +
          printing("i(V1)"),
      "i(V1)", -200e-6 / 2 * 10 * 1.3 * 1.3 * 1.2);
  folder().write("grid.txt", "3\n3\n0 1 2\n0 1 2\n1 2 3\n4 5 6\n7 8 9\n");
  const std::string table =
      "t\nV1 a 0 1\nV2 b 0 1\nA1 %v(a) %v(b) %id(0 out) tab\n"
      ".model tab table2d(file=\"grid.txt\" order=2)\nR1 out 0 1\n" +
      printing("v(out)");
  expect_as_in_ngspice(table, "v(out)", 5);
  EXPECT_THAT(circuit(replaced(table, "grid", "lost"), "outputs = { o = 'v(out)' }")
                  .evaluate("", {})
                  .failure.value_or(""),
              HasSubstr("lost.txt"));
  expect_as_in_ngspice(
      "t\nI1 0 out 1m\nD1 out 0 dd\n.model dd d\n" + printing("v(out)", "option temp=125\n"),
      "v(out)", 0.4775);
  expect_as_in_ngspice(
      divider + ".param r=1k\n" +
          printing("v(out)", "alterparam r=2k\nreset\nlet big = 6k\nalter R2 = big\n"),
      "v(out)", 7.5);
}

TEST_F(Netlists, ACommandThatIsNotRunIsNamedAndNothingIsWritten) {
  const Outputs found = simulate(
      divider +
          ".control\nshell touch made\nalter R1 = 5k\nop\nwrite made\nalter R2 = 2k\nquit\n.endc\n",
      "outputs = { o = 'v(out)' }\n" + with_r);
  EXPECT_NEAR(found["o"], 2.5, 1e-9);
  EXPECT_THAT(found.warnings(),
              ElementsAre(AllOf(HasSubstr("circuit.cir:6"), HasSubstr("shell")),
                          AllOf(HasSubstr("circuit.cir:7"), HasSubstr("undo")),
                          AllOf(HasSubstr("circuit.cir:10"), HasSubstr("after an analysis"))));
  EXPECT_FALSE(std::filesystem::exists(folder() / "made"));
}

TEST_F(Netlists, AVariableSetsItsParameterFromTheFirstEvaluationOn) {
  for (const char* cards :
       {".params r=1k\n", ".param a=1 \\\\\nr=1k\n", ".param r=1k f(x)={2*x}\n", "",
        ".param r=1\n.subckt own a\n.param r=7\nR1 a 0 {r}\n.ends\nX1 in own\n"}) {
    const auto model = finest_of(circuit(
        divider + cards, "outputs = { o = 'v(out)' }\n" + with_r + "[goal]\nminimize = 'o'"));
    for (const double r : {3000, 1000})
      EXPECT_NEAR(Outputs(model->evaluate(std::vector{r}, {}))["o"], 1e4 / (r + 1e3), 1e-9)
          << cards;
  }
}

TEST_F(Netlists, AVariableThatNeverReachesTheCircuitIsRefused) {
  const std::string fixed = replaced(divider, "{r}", "1k");
  const std::string inner =
      "t\nV1 in 0 10\nX1 in out div\n.subckt div a b\n.param r=1k half={r/2}\n"
      "R1 a b {r}\nR2 b 0 {2*half}\n.ends\n";
  for (const auto& [netlist, message] : std::vector<std::pair<std::string, std::string>>{
           {inner, "the subcircuit 'div' has its own 'r'"},
           {inner + ".param r=5\n", "the subcircuit 'div' has its own 'r'"},
           {fixed + ".param r=1k twice={2*r}\n.tran {r} 1\n", "no device uses its .param"},
           {fixed + "R out 0 1k\n", "only the name of a device"},
           {fixed, "has no .param of that name"}}) {
    EXPECT_THAT(refusal([&, &text = netlist] {
                  circuit(text, "outputs = { o = 'v(out)' }\n" + with_r +
                                    "[goal]\nmaximize = 'r'\nsubject_to = ['o >= 4']");
                }),
                AllOf(HasSubstr("variables.r"), HasSubstr(message)));
  }
  EXPECT_THAT(simulate(inner, "outputs = { o = 'v(out)' }\n[parameters]\nr = 3").warnings(),
              ElementsAre(AllOf(HasSubstr("parameters.r"), HasSubstr("never reaches"))));
}

TEST_F(Netlists, AParameterThatAlsoSetsALibrarysIsPointedOut) {
  folder().write("v.lib", ".param K=1\n.subckt vendor a b\nR1 a b {1k*K}\n.ends\n");
  const std::string netlist = "t\nV1 in 0 10\n.include v.lib\nX1 in out vendor\nR2 out 0 1k\n";
  EXPECT_THAT(
      simulate(netlist, "outputs = { w = 'v(out)^2/k' }\n[parameters]\nk = 1000").warnings(),
      ElementsAre(AllOf(HasSubstr("parameters.k"), HasSubstr("included file"))));
  const Outputs meant = simulate(netlist, "outputs = { o = 'v(out)' }\n[parameters]\nk = 3");
  EXPECT_NEAR(meant["o"], 2.5, 1e-9);
  EXPECT_THAT(meant.warnings(), IsEmpty());
}

TEST_F(Netlists, RandomDrawsAreTheSameAtEachEvaluation) {
  const std::string random = replaced(divider, "0 1k", "0 {agauss(1k,100,1)}") +
                             "Vn n 0 dc 0 trnoise(1 1u 0 0)\nRn n 0 1\n";
  for (const std::string& netlist :
       {random, replaced(random, "trnoise(1 1u 0 0)", "") + ".option seed=random\n"}) {
    std::vector<double> found;
    for (int repeat = 0; repeat < 2; ++repeat) {
      const auto model = finest_of(
          circuit(netlist, "analysis = 'tran 1u 100u'\noutputs = { o = 'v(out) + rms(v(n))' }\n" +
                               with_r + "[goal]\nminimize = 'o'"));
      for (int again = 0; again < 2; ++again)
        found.push_back(Outputs(model->evaluate(std::vector{1e3}, {}))["o"]);
    }
    EXPECT_THAT(found, testing::Each(found.front()));
    EXPECT_NE(found.front(), 5);
  }
}

TEST_F(Netlists, NgspicesWarningsArePassedOn) {
  EXPECT_THAT(simulate("t\nV1 in 0 1\nC1 in out 1n\nC2 out 0 1n\n", "outputs = { o = 'v(out)' }")
                  .warnings(),
              Contains(AllOf(HasSubstr("singular matrix"), HasSubstr("out"))));
  EXPECT_THAT(
      simulate("t\nI1 0 out 1m\nD1 out 0 dd\n.model dd d(iss=1n)\n", "outputs = { o = 'v(out)' }")
          .warnings(),
      ElementsAre(AllOf(HasSubstr("unrecognized parameter (iss)"), HasSubstr(".model dd"))));
  EXPECT_THAT(
      simulate("R9 out 0 1k\nV1 out 0 1\nR1 out 0 1k\n", "outputs = { o = 'i(V1)' }").warnings(),
      ElementsAre(HasSubstr("the first line is the title")));
}

TEST_F(Netlists, OddNodesAndTheCurrentOfAnyTwoTerminalDeviceCanBeRead) {
  const Outputs found = simulate(
      "t\nV1 d<0> 0 dc 3 ac 1\nR1 d<0> all 1k\nR2 all time 500\nR3 time 0 500\nC1 d<0> 0 1u\n"
      "A1 [all time] sum add\n.model add summer\n",
      R"~(analysis = "ac dec 5 1 1k"
outputs = { a = "v('d<0>')", b = "v(all)", c = "v(time)", d = "v(sum)", r = "i(R1)", cap = "at(imag(i(C1)), 1e3)" })~");
  for (const auto& [name, value] : {std::pair{"a", 3.0},
                                    {"b", 1.5},
                                    {"c", 0.75},
                                    {"d", 2.25},
                                    {"r", 1.5e-3},
                                    {"cap", 6.283185e-3}})
    EXPECT_THAT(found[name], close_to(value, 1e-6)) << name;
}

TEST_F(Netlists, SectionsOfALibraryAreCorners) {
  folder().write("process.lib",
                 ".lib tt\n.param top=1k\n.endl\n.lib ss\n.param top=3k\n.endl\n.lib ff\n"
                 ".param top=250\n.endl\n");
  const std::string netlist =
      replaced(replaced(divider, "{r}", "{top}"), " 10\n", " {vdd}\n") + ".lib process.lib tt\n";
  const Outputs found = simulate(
      netlist,
      "corners = { process = ['ss', 'tt', 'ff'], vdd = [10, 20] }\noutputs = { o = 'v(out)' }");
  std::vector<double> values;
  for (const std::vector<double>& corner : found.whole("o").by_corner)
    values.push_back(corner.at(0));
  EXPECT_THAT(values,
              testing::Pointwise(testing::DoubleNear(1e-9), {2.5, 5.0, 5.0, 10.0, 8.0, 16.0}));
  EXPECT_THAT(
      refusal([&] { circuit(netlist, "corners = { process = ['tt', 'sf'] }\noutputs = {}"); }),
      HasSubstr("sf"));
}

TEST_F(Netlists, AFileThatCannotBeReadIsRefusedWithTheLineThatNamesIt) {
  folder().write("loop.inc", "* again\n.include loop.inc\n");
  folder().write("parts.lib", ".lib tt\n.endl\n");
  folder().write("bad.inc", "* parts\n\nR7 out 0 {2*zz}\n");
  for (const auto& [card, message] :
       std::vector<std::pair<std::string, std::string>>{{".include lost.inc", "circuit.cir:5"},
                                                        {".lib lost.lib tt", "circuit.cir:5"},
                                                        {".lib parts.lib ss", "circuit.cir:5"},
                                                        {".include loop.inc", "cycle"},
                                                        {".include bad.inc", "bad.inc:3"}}) {
    EXPECT_THAT(refusal([&, &line = card] {
                  return circuit(divider + line + "\n", "outputs = {}\n" + with_r).check_start();
                }),
                HasSubstr(message));
  }
}

}  // namespace
}  // namespace fluxmap::test
