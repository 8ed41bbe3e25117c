#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace fluxmap::circuits {

using Names = std::set<std::string>;

/// The names in a netlist, from ngspice's listing of it. There the included files are drawn in,
/// comments and unused subcircuits are gone, and all is in lower case, with each expression in
/// braces and each `.param` on a card of its own.
struct Listing {
  Listing() = default;
  explicit Listing(const std::string& text);

  /// Whether a top-level `.param` sets the name, or a card needs one that does.
  [[nodiscard]] bool takes(const std::string& parameter) const;
  /// The top-level parameters on which `names` depend, with themselves. Those in `given` depend on
  /// no others.
  [[nodiscard]] Names sources_of(const Names& names, const Names& given) const;

  /// By top-level parameter: those that its formula uses.
  std::map<std::string, Names> definitions;
  /// The top-level parameters that devices, models and options use.
  Names used;
  /// The same by top-level device, and by model.
  std::map<std::string, Names> used_by;
  /// The subcircuits' own parameters, each with a subcircuit that has it.
  std::map<std::string, std::string> local_parameters;
  /// Every word on a top-level device's card, so every node and device.
  Names words;
  /// The numbers of the `.control` commands that are in force, in order. See NetlistNotes.
  std::vector<int> commands;
  /// ngspice's `trtol`, the factor on the truncation error that it allows in a time step.
  double truncation_tolerance = 7;
  bool has_transient_noise = false;
};

/// The runs of letters, digits and underscores, in lower case.
Names identifiers_in(std::string_view text);

}  // namespace fluxmap::circuits
