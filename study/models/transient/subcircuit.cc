// The equations of fem/dynamics/actuator.cc as behavioural sources, with the polynomials of the
// co-energy written out. Capacitors of 1 F integrate, and every quantity is a voltage in SI units.
// A stop is a stiff spring whose damping grows with its compression (Hunt and Crossley, 1975),
// since ngspice cannot reset a speed, and its trapezoidal rule would bounce off a damper that sets
// in at once.

#include "study/models/transient/subcircuit.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "fem/dynamics/travel.h"
#include "fem/tables/table_system.h"

namespace fluxmap::study {
namespace {

using LoadText = TransientFormulas::LoadText;

/// A stop's natural frequency in rad/s, times the duration.
constexpr double stop_stiffness = 3e3;
/// The body leaves a stop this many times slower than it would cross the table within the duration.
constexpr double stop_damping = 30;

std::string spice_formula(const Expression& formula, const LoadText& load, const Values& values) {
  static const std::map<std::string, std::string> own{
      {"time()", "time"}, {"position()", "v(x)"}, {"speed()", "v(u)"}};
  static const std::map<std::string, std::string> patterns{
      {"if", "({0} ? {1} : {2})"},
      {"log", "ln({0})"},
      {"log2", "(ln({0})/ln(2))"},
      {"sign", "sgn({0})"},
      {"round", "nint({0})"},
      {"cbrt", "pwr({0},1/3)"},
      {"hypot", "sqrt({0}*{0}+{1}*{1})"},
      // ngspice's own power is that of the absolute value.
      {"^", "({0} < 0 ? cos(pi*{1})*pow(-{0},{1}) : pow({0},{1}))"}};
  static const std::set<std::string> alike{
      "sqrt", "abs",  "exp",  "ln",   "log10", "sin",   "cos",   "tan",   "asin", "acos",
      "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "floor", "ceil"};
  if (formula.kind == Expression::Kind::number) return fmt::format("({})", formula.number);
  if (formula.kind == Expression::Kind::name)
    return own.contains(formula.text)
               ? own.at(formula.text)
               : fmt::format("({})", values[load.slots.at(formula.text)].val());
  std::vector<std::string> parts;
  for (const Expression& operand : formula.arguments)
    parts.push_back(spice_formula(operand, load, values));
  if (const auto pattern = patterns.find(formula.text == "pow" ? "^" : formula.text);
      pattern != patterns.end()) {
    parts.resize(3);
    return fmt::format(fmt::runtime(pattern->second), parts[0], parts[1], parts[2]);
  }
  if (!is_plain_name(formula.text))
    return fmt::format("({} {} {})", parts.front(), formula.text, parts.back());
  if (alike.contains(formula.text)) return fmt::format("{}({})", formula.text, parts.front());
  if (formula.text != "min" && formula.text != "max")
    throw InputError(
        load.formula.origin,
        fmt::format("ngspice has no function {}. Write the load without it", formula.text));
  std::string text = parts.front();
  for (const std::string& part : std::span(parts).subspan(1))
    text = fmt::format("{}({},{})", formula.text, text, part);
  return text;
}

std::string body_cards(const fem::TransientProblem& problem, const fem::Table& table,
                       const std::string& coenergy_slope, const std::string& load) {
  const fem::Motion& motion = *problem.motion;
  const double frequency = stop_stiffness / problem.duration;
  const double range = std::max(table.knots.front().back() - table.knots.front().front(), 1e-6);
  std::string stops;
  for (int side = 0; side < 2; ++side) {
    if (const double stop = motion.stops.at(side).val(); std::isfinite(stop)) {
      stops +=
          fmt::format("\n+ + {1}*max(({0})*(({2})-v(x)), 0)*(({0}) - {3}*v(u))", side == 0 ? 1 : -1,
                      frequency * frequency, stop, stop_damping * problem.duration / range);
    }
  }
  return fmt::format(
      "* The body: its position x, its speed u, and the magnetic force f.\n"
      "Bp p 0 V = min(max(v(x), {}), {})\nBf f 0 V = {}*\n+ {}\nBu 0 u I = (v(f) + {})/{}{}\n"
      "Cu u 0 1\nGx 0 x u 0 1\nCx x 0 1\n.ic v(x)=0 v(u)={}\nEposition position 0 x 0 1\nEspeed "
      "speed 0 u 0 1\n",
      table.knots.front().front(), table.knots.front().back(),
      1 / fem::images_of_body(problem.device, motion), coenergy_slope, load, motion.inertia, stops,
      motion.initial_speed);
}

/// A comment must stay one line of plain text.
std::string comment_safe(std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
  return name;
}

}  // namespace

std::string subcircuit_text(const fem::TransientProblem& problem, const fem::TableLayout& layout,
                            const fem::Table& table, const LoadText* load, const Values& values) {
  fem::TableSystem system(problem, layout, table);
  const fem::Terminals rest = system.solve_at_rest({});
  std::vector<std::string> coordinates{load != nullptr ? "v(p)" : "0"};
  for (std::size_t axis = 1; axis < table.knots.size(); ++axis)
    coordinates.push_back(fmt::format("v(i{})", axis));
  std::string notes;
  std::string pins;
  std::string cards;
  for (int axis = 1; axis < std::ssize(table.knots); ++axis) {
    const int coil = layout.driven[axis - 1];
    notes += fmt::format(
        "* a{0}, b{0}: the coil {1}, whose current is positive into a{0}. Tabulated from {2:g} to "
        "{3:g} A.\n",
        axis, comment_safe(problem.device.coils[coil].name), table.knots[axis].front(),
        table.knots[axis].back());
    pins += fmt::format(" a{0} b{0}", axis);
    cards += fmt::format(
        "* Coil {0}: its flux linkage l{0} since rest, and the current i{0} that has this "
        "linkage.\n"
        "Bl{0} 0 l{0} I = v(a{0},b{0}) - {1}*v(i{0})\nCl{0} l{0} 0 1\n.ic v(l{0})=0\n"
        "Bi{0} 0 i{0} I = {2}*(v(l{0}) + ({3}) -\n+ {4})\nGi{0} a{0} b{0} i{0} 0 1\nRi{0} a{0} "
        "b{0} 1e12\n",
        axis, system.series_resistance(coil),
        1 / rest.inductance[coil * problem.drives.size() + coil], rest.linkages[coil],
        system.coenergy().derivative_text(coordinates, axis));
  }
  if (load != nullptr) {
    const char* unit = problem.motion->is_rotation ? "rad" : "m";
    notes += fmt::format(
        "* position, speed: outputs, with 1 V for 1 {0} and for 1 {0}/s. Tabulated from {1:g} to "
        "{2:g} {0}.\n",
        unit, table.knots.front().front(), table.knots.front().back());
    pins += " position speed";
    cards += body_cards(problem, table, system.coenergy().derivative_text(coordinates, 0),
                        spice_formula(load->formula.root, *load, values));
  }
  return fmt::format(
      "* An actuator without eddy currents, tabulated by fluxmap. It starts from rest.\n{0}"
      "* Use it with .include, and a card such as: X1{1} actuator\n.subckt actuator{1}\n{2}.ends "
      "actuator\n",
      notes, pins, cards);
}

}  // namespace fluxmap::study
