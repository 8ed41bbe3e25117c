#include "study/models/transient/transient_formulas.h"

#include <fmt/format.h>

#include <algorithm>

#include "fem/coils.h"
#include "study/models/field/field_calls.h"
#include "study/models/transient/time_function.h"

namespace fluxmap::study {
namespace {

using DriveKind = fem::CoilDrive::Kind;
constexpr auto argument_names = TransientFormulas::LoadText::arguments;

/// Renames the first `count` of time, position and speed, though a variable or a parameter goes
/// before them. A call such as mass(armature) gets a name too, in the model's scope.
Expression with_arguments(Expression formula, std::size_t count, const Origin& origin,
                          const SimulatorContext& setting) {
  if (formula.kind == Expression::Kind::call && find_field_call(formula.text) != nullptr) {
    Scope& scope = setting.inputs.scope();
    const Slot slot = scope.compile_input(formula, origin, Stage::measured);
    const std::string name = fmt::format("{} {}", formula.text, slot);
    if (!scope.defines(name)) scope.define(name, origin, [slot] { return Slots{slot}; });
    return {Expression::Kind::name, name};
  }
  for (Expression& operand : formula.arguments)
    operand = with_arguments(std::move(operand), count, origin, setting);
  const bool is_hidden = formula.kind == Expression::Kind::name &&
                         std::ranges::count(setting.names, formula.text, &ConfigNode::name) > 0;
  if (!is_hidden && formula.arguments.empty() &&
      std::ranges::count(std::span(argument_names).first(count), formula.text + "()") > 0)
    return {Expression::Kind::name, formula.text + "()"};
  return formula;
}

/// Unlike other inputs, it may be the mass of some regions.
Slot add_input(Slot slot, const Origin& origin, Inputs::Rule rule, Inputs& inputs) {
  return inputs.scope().tape().stage(slot) == Stage::measured ? slot
                                                              : inputs.add_slot(slot, origin, rule);
}

OpenFormula open_formula(const Formula& formula, const SimulatorContext& setting) {
  OpenFormula open(formula, setting.inputs.scope(), {argument_names.begin(), argument_names.end()},
                   Stage::measured);
  for (const Slot slot : open.inputs())
    add_input(slot, formula.origin, Inputs::Rule::finite, setting.inputs);
  return open;
}

std::array<std::optional<Slot>, 2> read_stops(const ConfigNode* entry, Inputs& inputs) {
  std::array<std::optional<Slot>, 2> stops;
  for (int side = 0; side < 2 && entry != nullptr; ++side) {
    const ConfigNode& stop = entry->as_list(2, "[lowest, highest]")[side];
    if (stop.text != "none") stops.at(side) = inputs.add(stop);
  }
  return stops;
}

fem::Motion read_path(const Table& table, const DeviceFormulas& device) {
  fem::Motion motion{{},
                     table.entry().origin,
                     (table.find("stops") != nullptr ? table["stops"] : table.entry()).origin};
  for (const ConfigNode& item : table.items("regions")) {
    const Expression name{Expression::Kind::name, item.as_text()};
    for (const int part : device.parts().named({}, {&name, 1}, item.origin)) {
      if (!motion.moves(part)) motion.regions.push_back(part);
    }
  }
  if (motion.regions.empty()) table["regions"].refuse("name at least one region");
  const std::string& along = table["along"].text;
  if (along == "z" && !device.is_solid())
    table["along"].refuse(
        R"(in 2-D the coordinates are x and y, and about an axis y is z. Write "y")");
  motion.is_rotation = along == "rotation";
  motion.axis = motion.is_rotation ? 2 : along.front() - 'x';
  const ConfigNode& inertia = table.one_of({"mass", "inertia"});
  if ((inertia.name == "inertia") != motion.is_rotation)
    inertia.refuse(
        "a body that slides has a `mass`, and one that turns has an `inertia`. Rename the key");
  if (table.find("pivot") != nullptr && !motion.is_rotation)
    table["pivot"].refuse("only a body that turns has a pivot. Remove the key");
  return motion;
}

/// The checks of a device look at its currents, so they get those of the time when they are
/// largest.
void set_typical_currents(fem::TransientProblem& problem) {
  constexpr int samples = 97;
  std::pair<double, double> largest;
  for (int sample = 1; sample <= samples; ++sample) {
    const double time = problem.duration * sample / samples;
    double sum = 0;
    for (const auto& [kind, source] : problem.drives)
      sum += kind == DriveKind::current ? std::abs(source(time)) : 0;
    largest = std::max(largest, {sum, time});
  }
  for (std::size_t coil = 0; coil < problem.drives.size(); ++coil) {
    fem::Coil& own = problem.device.coils[coil];
    if (problem.drives[coil].kind == DriveKind::current)
      fem::set_current(problem.device, own,
                       own.current = problem.drives[coil].source(largest.second));
  }
}

}  // namespace

std::vector<Key> TransientFormulas::keys() {
  return {{"transient", Key::Type::table,
           "Solves the device in time. Its outputs are then measures of waveforms."},
          {"motion", Key::Type::table, "With `transient`: one body that slides or turns."}};
}

const TableSchema& TransientFormulas::transient_section() {
  using enum Key::Type;
  static const TableSchema section{
      "A transient",
      {{"duration", formula, "In s, from rest with only the magnets' field.", true},
       {"eddy_currents", any,
        "Default true. With false, the device is simulated from tables of static solutions, as it "
        "must be in 3-D. "
        "`\"auto\"` takes the tables if a coil can move the body without eddy currents."},
       {"netlist", text,
        "The drive circuit, for ngspice. Each variable and parameter sets the `.param` of its "
        "name."}}};
  return section;
}

const TableSchema& TransientFormulas::motion_section() {
  using enum Key::Type;
  static const TableSchema section{
      "A motion",
      {{"regions", list, "The regions or groups of the body.", true},
       {"along", text, "A rotation is anticlockwise about z.", true, {"x", "y", "z", "rotation"}},
       {"mass", formula, "In kg. It may use `mass(regions)`."},
       {"inertia", formula, "Of a body that turns, in kg m^2."},
       {"pivot", list, "`[x, y]`, about which it turns. Default: the origin."},
       {"load", formula,
        "In N or N m, of `position` (m or rad from where it is drawn), `speed` and `time`. Default "
        "0."},
       {"stops", list,
        "`[lowest, highest]`, in the length unit or in degrees. Either may be `\"none\"`."},
       {"speed", formula, "At the start, in m/s or rad/s. Default 0."}}};
  return section;
}

TransientFormulas::TransientFormulas(const SimulatorContext& setting, const DeviceFormulas& device)
    : device_(&device) {
  const Table transient(setting.table["transient"], transient_section());
  duration_ = setting.inputs.add(transient["duration"], Inputs::Rule::positive);
  for (const ConfigNode& entry : setting.table.items("coils")) {
    const ConfigNode* given =
        Table(entry, CoilFormulas::section()).at_most_one_of({"current", "voltage", "nodes"});
    Source& source =
        sources_.emplace_back(Source{given == nullptr ? DriveKind::open : DriveKind::circuit});
    if (given == nullptr || (given->name == "current" && given->kind == ConfigNode::Kind::number &&
                             given->number == 0)) {
      source.kind = DriveKind::open;
    } else if (given->name != "nodes") {
      source = {given->name == "current" ? DriveKind::current : DriveKind::voltage,
                open_formula({with_arguments(given->as_formula().root, 1, given->origin, setting),
                              given->origin},
                             setting)};
    } else if (transient.find("netlist") == nullptr) {
      given->refuse("there is no circuit. Add netlist = \"FILE.cir\" to `transient`");
    }
  }
  if (setting.table.find("motion") != nullptr) read_motion(setting);
  const ConfigNode* choice = transient.find("eddy_currents");
  if (choice != nullptr && choice->kind != ConfigNode::Kind::flag && choice->text != "auto")
    choice->refuse_kind("true, false or \"auto\"");
  uses_tables_ =
      choice != nullptr &&
      (choice->text == "auto" ? device.is_solid() || !needs_eddy_currents() : !choice->flag);
  if (device.is_solid() && !uses_tables_) {
    (choice != nullptr ? *choice : transient.entry())
        .refuse(
            R"(eddy currents are not solved in 3-D. Set eddy_currents = false, or use symmetry = "planar" or "axisymmetric")");
  }
}

void TransientFormulas::read_motion(const SimulatorContext& setting) {
  const Table table(setting.table["motion"], motion_section());
  Inputs& inputs = setting.inputs;
  const Formula written = table.find("load") != nullptr ? table["load"].as_formula()
                                                        : constant_formula(0, table.entry().origin);
  LoadText text{{with_arguments(written.root, argument_names.size(), written.origin, setting),
                 written.origin}};
  OpenFormula load = open_formula(text.formula, setting);
  contains(text.formula.root, [&](const Expression& part) {
    if (part.kind != Expression::Kind::name || part.text.ends_with(')')) return false;
    text.slots[part.text] = inputs.scope().compile_input(part, written.origin, Stage::measured);
    if (std::ranges::count(argument_names, part.text + "()") > 0)
      inputs.warn(
          written.origin,
          fmt::format("'{0}' is the case's own name here. For the body's, write {0}()", part.text));
    return false;
  });
  fem::Motion motion = read_path(table, *device_);
  const Formula inertia = table.one_of({"mass", "inertia"}).as_formula();
  body_ = {std::move(motion),
           add_input(inputs.scope().compile_input(inertia.root, inertia.origin, Stage::measured),
                     inertia.origin, Inputs::Rule::positive, inputs),
           inputs.add_or(table.find("speed"), 0),
           table.find("pivot") != nullptr ? inputs.add_list(table["pivot"], 2, "[x, y]") : Slots(),
           read_stops(table.find("stops"), inputs),
           std::move(text),
           std::move(load)};
}

bool TransientFormulas::needs_eddy_currents() const {
  const auto is_pulled = [&](int part) {
    return device_->parts().material(part).is_magnetic || device_->regions()[part].given().current;
  };
  const auto driven = std::ranges::count_if(
      sources_, [](const Source& source) { return source.kind != DriveKind::open; });
  return !body_ || driven == 0 || driven > 2 ||
         std::ranges::none_of(body_->motion.regions, is_pulled);
}

fem::Motion TransientFormulas::motion_at(const Values& values, double unit) const {
  fem::Motion motion = body_->motion;
  motion.pivot = vector_of(body_->pivot, values);
  motion.inertia = values[body_->inertia].val();
  motion.initial_speed = values[body_->speed].val();
  motion.load = TimeFunction(body_->load, values);
  if (!(motion.inertia > 0))
    throw InputError(motion.origin, "the body has no mass. Give its material a `density`");
  for (int side = 0; side < 2; ++side) {
    if (const std::optional<Slot> stop = body_->stops.at(side))
      motion.stops.at(side) = values[*stop] * (motion.is_rotation ? pi / 180 : unit);
  }
  if (motion.stops[0] > 0.0 || motion.stops[1] < 0.0) {
    throw InputError(
        motion.stops_origin,
        "the stops count from where the body is drawn, so the first must be 0 or less, "
        "and the second 0 or more. Subtract the drawn position");
  }
  return motion;
}

fem::TransientProblem TransientFormulas::at(const Values& values,
                                            std::vector<fem::Quantity> quantities) const {
  fem::TransientProblem problem{device_->at(values), std::move(quantities),
                                values[duration_].val()};
  std::vector<TimeFunction> functions;
  for (const auto& [kind, formula] : sources_) {
    problem.drives.push_back({kind});
    if (formula) problem.drives.back().source = functions.emplace_back(*formula, values);
  }
  if (body_) {
    problem.motion = motion_at(values, problem.device.unit);
    functions.emplace_back(body_->load, values);
  }
  problem.breakpoints = find_breakpoints(functions, problem.duration);
  set_typical_currents(problem);
  return problem;
}

}  // namespace fluxmap::study
