#include "bench/peer.h"

#include <fmt/format.h>

#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "fluxmap/errors.h"
#include "tests/support/process.h"

namespace fluxmap::bench {
namespace {

/// GetDP interpolates the reluctivity linearly in B^2, and the permeability in H^2, so it gets the
/// curve densely sampled.
std::string steel_tables(const std::string& file) {
  const BhCurve curve = parse_bh_table(test::contents_of(test::source(file)), "").curve;
  std::vector<double> reluctivities{0, curve.at(0).slope};
  std::vector<double> permeabilities{0, 1 / curve.at(0).slope};
  for (int step = 1; step <= 380; ++step) {
    const double flux_density = step <= 300 ? 0.01 * step : 3 * std::pow(1.03, step - 300);
    const double field = curve.at(flux_density).field;
    reluctivities.insert(reluctivities.end(), {flux_density * flux_density, field / flux_density});
    permeabilities.insert(permeabilities.end(), {field * field, flux_density / field});
  }
  return fmt::format("steel_table = {{{}}};\npermeability_table = {{{}}};\n",
                     fmt::join(reluctivities, ", "), fmt::join(permeabilities, ", "));
}

/// Of a complex value, the real part.
std::vector<double> last_column(const std::string& table, bool is_complex) {
  std::vector<double> numbers;
  std::istringstream lines(table);
  for (std::string line; std::getline(lines, line);) {
    line.erase(line.find_last_not_of(' ') + 1);
    if (is_complex && !line.empty()) line.erase(line.rfind(' '));
    if (!line.empty()) numbers.push_back(std::stod(line.substr(line.rfind(' '))));
  }
  return numbers;
}

test::Ending run_quietly(std::vector<std::string> command) {
  // The settings that fluxmap gives itself. They spare Open MPI its daemon and its networks.
  command.insert(command.begin(), {"env", "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self",
                                   "OMPI_MCA_ess_singleton_isolated=1"});
  return test::Process(command).wait();
}

}  // namespace

void Peer::start_idle() {
  for (const char* program : {"gmsh", "getdp"}) run_quietly({program, "-version"});
}

Peer::Peer(std::string name, const std::string& steel) : name_(std::move(name)) {
  std::filesystem::copy(test::source("bench/getdp"), folder_ / "");
  folder_.write("steel.pro", steel_tables(steel));
}

Evaluation Peer::evaluate(std::span<const double> design, const Request& /*request*/) {
  ++calls_;
  std::vector<std::string> numbers{"-setnumber", "size",      fmt::format("{}", mesh_.size),
                                   "-setnumber", "growth",    fmt::format("{}", mesh_.growth),
                                   "-setnumber", "tolerance", fmt::format("{}", mesh_.tolerance)};
  for (std::size_t index = 0; index < design.size(); ++index) {
    numbers.insert(numbers.end(),
                   {"-setnumber", fmt::format("x{}", index + 1), fmt::format("{}", design[index])});
  }
  const std::string stem = folder_ / name_;
  for (std::vector<std::string> command :
       {std::vector<std::string>{"gmsh", name_ == "team20" || name_ == "team13" ? "-3" : "-2",
                                 stem + ".geo", "-format", "msh2", "-v", "2"},
        {"getdp", stem + ".pro", "-msh", stem + ".msh", "-solve", "Solve", "-v", "2"}}) {
    const std::string program = command.front();
    command.insert(command.end(), numbers.begin(), numbers.end());
    const test::Ending ending = run_quietly(command);
    if (ending.status != 0 ||
        (ending.out + ending.error).find("did NOT converge") != std::string::npos) {
      return {.failure = program + ": " + ending.error};
    }
  }
  const bool is_complex = name_ == "team30" || name_ == "plate" || name_ == "induction-heater";
  const std::vector<double> found =
      last_column(test::contents_of(folder_ / "outputs.txt"), is_complex);
  constexpr double gap = 2e-3;  // m
  if (name_ == "team30")
    return {{{"torque", {found.at(0) / gap}},
             {"rotor_loss", {found.at(1)}},
             {"steel_loss", {found.at(2)}}}};
  // About an axis, GetDP integrates over one radian.
  if (is_complex) return {{{"R", {4 * pi * found.at(0)}}, {"L", {2 * pi * found.at(1)}}}};
  if (name_ == "solenoid") return {{{"early", {found.at(0)}}, {"late", {found.at(1)}}}};
  if (name_ == "team20") return {{{"pull", {found.at(0)}}, {"B_pole", {found.at(1)}}}};
  if (name_ == "team13")
    return {{{"B_middle", {found.at(0)}},
             {"B_40", {found.at(1)}},
             {"B_flange", {found.at(2)}},
             {"B_web", {found.at(3)}}}};
  if (name_ == "epe1")
    return {{{"B_gap", {found.at(0)}},
             {"B_core", {found.at(1)}},
             {"permeance", {found.at(2) / (1 - found.at(2))}}}};
  return {{{"force", {found.at(0)}},
           {"B_pole", {found.at(1) / found.at(2)}},
           {"B_base", {found.at(3) / found.at(4)}},
           {"B_wall", {found.at(5) / found.at(6)}}}};
}

}  // namespace fluxmap::bench
