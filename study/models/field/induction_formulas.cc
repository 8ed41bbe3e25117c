#include "study/models/field/induction_formulas.h"

#include "core/constants.h"

namespace fluxmap::study {

Induced induced_in(const Table& model) {
  const ConfigNode* cause = model.find("frequency");
  for (const ConfigNode& region : model.items("regions")) {
    for (const char* key : {"velocity", "angular_velocity"})
      cause = cause != nullptr ? cause : region.find(key);
  }
  // Not every kind of model that reads a device declares these two keys.
  if (model.entry().find("transient") != nullptr) {
    if (cause != nullptr)
      cause->refuse(
          "this is for a steady state. In a `transient`, give a coil a formula of `time`, and a "
          "body its `motion`");
    return Induced::in_time;
  }
  if (model.entry().find("motion") != nullptr)
    model["motion"].refuse("a body moves only in time. Add a table `transient` with a `duration`");
  if (cause == nullptr) return Induced::none;
  if (model["symmetry"].text == "3d")
    cause->refuse(
        R"(eddy currents are not solved in 3-D. Use symmetry = "planar" or "axisymmetric", or remove this key)");
  return cause->name == "frequency" ? Induced::by_frequency : Induced::by_motion;
}

void require_frequency(const Table& table, const char* key, Induced induced) {
  if (table.find(key) != nullptr && induced != Induced::by_frequency)
    table[key].refuse(
        "only an alternating field has this. Give the model a `frequency`, or remove this key");
}

std::vector<Key> InductionFormulas::keys() {
  using enum Key::Type;
  return {
      {"phase", formula, "Of its `current_density` or `ampere_turns`, in degrees. Default 0."},
      {"net_current",
       text,
       "Of a planar conductor that nothing drives. Default `zero`; `free` joins its ends far away.",
       false,
       {"zero", "free"}},
      {"velocity", list, "`[vx, vy]` in m/s, of a conductor that slides along its own outline."},
      {"angular_velocity", formula,
       "In rad/s about the origin, of a round conductor in the plane."}};
}

InductionFormulas::InductionFormulas(const Table& region, Induced induced, fem::Symmetry symmetry,
                                     Inputs& inputs)
    : phase_(inputs.add_or(region.find("phase"), 0)),
      angular_velocity_(inputs.add_or(region.find("angular_velocity"), 0)),
      is_stranded_(region.at_most_one_of({"current_density", "ampere_turns"}) != nullptr ||
                   region.find("turns") != nullptr),
      is_shorted_(region.text_or("net_current", "zero") == "free") {
  require_frequency(region, "phase", induced);
  if (region.find("phase") != nullptr &&
      region.at_most_one_of({"current_density", "ampere_turns"}) == nullptr)
    region["phase"].refuse(
        "the region has no current of its own. Give the phase to its coil, or add `ampere_turns`");
  if (region.find("net_current") != nullptr && (induced == Induced::none || is_stranded_))
    region["net_current"].refuse("only a conductor with eddy currents has this. Remove the key");
  for (const char* key : {"net_current", "angular_velocity"}) {
    if (region.find(key) != nullptr && symmetry != fem::Symmetry::planar)
      region[key].refuse("only a planar conductor has this. Remove the key");
  }
  const ConfigNode* velocity = region.find("velocity");
  if (velocity == nullptr) return;
  velocity_ = inputs.add_list(*velocity, 2, "[vx, vy]");
  if (symmetry == fem::Symmetry::axisymmetric &&
      inputs.scope().compile_constant(velocity->items.front().as_formula()) != 0)
    velocity->refuse("about an axis a conductor slides along it. Give [0, v]");
}

fem::Induction InductionFormulas::at(const Values& values) const {
  return {
      pi / 180 * values[phase_], is_stranded_, is_shorted_,
      velocity_.empty() ? MovingPoint{} : MovingPoint{values[velocity_[0]], values[velocity_[1]]},
      values[angular_velocity_]};
}

}  // namespace fluxmap::study
