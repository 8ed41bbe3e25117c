#include "study/models/field/coil_formulas.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"

namespace fluxmap::study {

const TableSchema& CoilFormulas::section() {
  using enum Key::Type;
  static const TableSchema section{
      "A coil",
      {{"regions", list,
        "The regions or groups that it fills, in series. A minus marks a return side.", true},
       {"turns", formula, "In each region. Default 1."},
       {"current", formula,
        "In A. Default 0, as in a search coil. In a transient it may use `time`."},
       {"voltage", formula, "In place of `current`, in V."},
       {"nodes", list,
        "In place of those: `[\"from\", \"to\"]` in a transient's `netlist`. Its current flows "
        "from the first to the second."},
       {"wire", formula, "The bare diameter of a round wire, in the length unit."},
       {"resistance", formula, "Of the whole coil at 20 C, in ohms. Default: that of its wire."},
       {"temperature", formula, "In C. It changes the resistance as in copper. Default 20."},
       {"strands", formula, "How many such wires make up a litz wire. Default 1."},
       {"parallel", flag,
        "With a `frequency`: its solid regions share one voltage, and the current between them."},
       {"phase", formula, "Of its current or voltage, in degrees. Default 0."},
       {"load", any,
        "In ohms, in series with the `voltage`, which is then 0 by default: a resistance, or `[R, "
        "X]`."},
       {"solid", flag,
        "Each region is one solid conductor. About an axis, its current density falls as 1/r."}}};
  return section;
}

bool CoilFormulas::any_lists(std::span<const ConfigNode> coils, const std::string& name) {
  return std::ranges::any_of(coils, [&](const ConfigNode& coil) {
    return std::ranges::any_of(
        Table(coil, section()).items("regions"),
        [&](const ConfigNode& item) { return item.text == name || item.text == "-" + name; });
  });
}

CoilFormulas::CoilFormulas(const ConfigNode& entry, Induced induced, Parts& parts, Inputs& inputs)
    : name_(entry.name),
      origin_(entry.origin),
      warm_resistance_(inputs.scope().tape().input(Stage::measured)),
      fill_(inputs.scope().tape().input(Stage::measured)) {
  using enum Inputs::Rule;
  const Table table(entry, section());
  read_regions(table["regions"], parts);
  parts.add_alias(name_, regions_);
  const auto optional = [&](const char* key, Inputs::Rule rule) {
    return table.find(key) != nullptr ? std::optional(inputs.add(table[key], rule)) : std::nullopt;
  };
  static_cast<void>(table.at_most_one_of({"current", "voltage", "nodes"}));
  is_solid_ = table.is_set("solid");
  turns_ = inputs.add_or(table.find("turns"), 1, positive);
  temperature_ = inputs.add_or(table.find("temperature"), 20);
  if (induced == Induced::in_time) {
    // The transient reads the sources. Here it only matters whether the current is imposed.
    current_ = inputs.scope().tape().constant(0);
    if (table.at_most_one_of({"voltage", "nodes"}) != nullptr) voltage_ = current_;
  } else if (table.find("nodes") != nullptr) {
    table["nodes"].refuse(
        "only a `transient` has a circuit. Give the coil a `current` or a `voltage`");
  } else {
    current_ = inputs.add_or(table.find("current"), 0);
    voltage_ = optional("voltage", finite);
  }
  wire_ = optional("wire", positive);
  strands_ = inputs.add_or(table.find("strands"), 1, positive);
  if (table.find("strands") != nullptr && !wire_)
    table["strands"].refuse("give the `wire` of one strand too");
  resistance_ = optional("resistance", positive);
  if (is_solid_ && wire_)
    table["wire"].refuse("a solid conductor fills its region. Remove `wire`, or `solid`");
  read_alternating(table, induced, inputs);
  for (const char* key : {"voltage", "temperature"}) {
    const bool has_reactance =
        induced >= Induced::by_frequency && key == std::string_view("voltage");
    if (table.find(key) != nullptr && !has_size() && !has_reactance)
      table[key].refuse(
          "it acts through the resistance. Give the coil's `wire`, or its `resistance`");
  }
  inputs.question(table.find("temperature"), temperature_, 270, HUGE_VAL,
                  "no insulation bears this. Give the temperature in C, not in K");
  for (const int part : wire_ ? regions_ : std::vector<int>())
    parts.set_mass(part, masses_.emplace_back(inputs.scope().tape().input(Stage::measured)));
}

void CoilFormulas::read_alternating(const Table& table, Induced induced, Inputs& inputs) {
  for (const char* key : {"phase", "load", "parallel"}) require_frequency(table, key, induced);
  phase_ = inputs.add_or(table.find("phase"), 0);
  is_parallel_ = table.is_set("parallel");
  if (is_parallel_ && (!is_solid_ || std::ranges::count(senses_, -1) > 0))
    table["parallel"].refuse(
        "only solid regions of one sense can share a voltage. Set solid = true, and give the "
        "return side a coil of its own");
  if (const ConfigNode* load = table.find("load")) {
    if (table.find("current") != nullptr)
      load->refuse("an imposed current flows whatever the load. Give a `voltage`, or none");
    load_ = load->kind == ConfigNode::Kind::list
                ? inputs.add_list(*load, 2, "[R, X]")
                : Slots{inputs.add(*load, Inputs::Rule::not_negative)};
    if (!voltage_) voltage_ = inputs.scope().tape().constant(0);
  }
  if (induced == Induced::by_frequency && !voltage_ && table.find("current") == nullptr)
    table.entry().refuse(
        "the coil has neither a `current` nor a `voltage`. Give one: current = 0 leaves it open, "
        "and voltage = 0 shorts it");
  if (induced != Induced::none && is_solid_ && resistance_)
    table["resistance"].refuse(
        "a solid conductor's resistance follows from the field. Remove this key, or `solid`");
}

void CoilFormulas::read_regions(const ConfigNode& list, const Parts& parts) {
  if (list.items.empty()) list.refuse("name at least one region");
  for (const ConfigNode& item : list.items) {
    const bool returns = item.as_text().starts_with('-');
    const Expression name{Expression::Kind::name, item.text.substr(returns ? 1 : 0)};
    for (const int part : parts.named({}, {&name, 1}, item.origin)) {
      if (std::ranges::count(regions_, part) > 0)
        item.refuse(fmt::format("'{}' is listed twice. Keep one", parts.name(part)));
      regions_.push_back(part);
      senses_.push_back(returns ? -1 : 1);
    }
  }
}

void CoilFormulas::add_to(fem::Device& device, const Values& values) const {
  const auto value_or_zero = [&](std::optional<Slot> slot) {
    return slot ? values[*slot] : Dual(0.0);
  };
  device.coils.push_back({name_, origin_, regions_, is_solid_, value_or_zero(wire_),
                          values[temperature_],
                          voltage_ ? std::optional(values[*voltage_]) : std::nullopt,
                          values[current_], value_or_zero(resistance_)});
  fem::Coil& coil = device.coils.back();
  coil.strands = values[strands_];
  coil.is_parallel = is_parallel_;
  coil.phase = pi / 180 * values[phase_];
  if (!load_.empty()) coil.load_resistance = values[load_.front()];
  if (load_.size() > 1) coil.load_reactance = values[load_.back()];
  if (is_solid_ && device.is_solid())
    throw InputError(origin_, "in 3-D the current is spread evenly over a winding. Remove `solid`");
  for (std::size_t index = 0; index < regions_.size(); ++index) {
    fem::Region& region = device.regions[regions_[index]];
    region.turns *= senses_[index] * values[turns_];
    if (is_parallel_) region.turns /= static_cast<double>(regions_.size());
    region.is_solid_ring = is_solid_ && device.is_axisymmetric();
  }
}

Slot CoilFormulas::compile(const std::string& call, const Origin& origin, Tape& tape) const {
  const Slot current = voltage_ ? tape.apply("/", *voltage_, warm_resistance_) : current_;
  if (call == "current") return current;
  if (call == "fill" ? !wire_ && !is_solid_ : !has_size()) {
    throw InputError(origin, fmt::format("{} needs the `wire`{} of the coil '{}'. Add it", call,
                                         call == "fill" ? "" : " or the `resistance`", name_));
  }
  if (call == "fill") return fill_;
  if (call == "resistance") return warm_resistance_;
  const Slot voltage = voltage_ ? *voltage_ : tape.apply("*", current, warm_resistance_);
  return call == "voltage" ? voltage : tape.apply("*", voltage, current);
}

void CoilFormulas::measure(const fem::Coil& coil, Values& values) const {
  values[warm_resistance_] = coil.resistance;
  values[fill_] = coil.fill;
  for (std::size_t index = 0; index < masses_.size(); ++index)
    values[masses_[index]] = coil.masses[index];
}

}  // namespace fluxmap::study
