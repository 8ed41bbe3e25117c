#pragma once

#include <string>
#include <vector>

#include "circuits/netlist.h"

namespace fluxmap::circuits {

/// What a netlist's `.control` blocks do to the circuit before their first analysis.
struct Setup {
  /// `given` are the parameters that the case sets, which no command may undo.
  Setup(const Netlist& netlist, const Names& given);

  /// To be run at each design.
  std::vector<std::string> commands;
  /// Each names a command that would change the circuit, and is not run.
  std::vector<std::string> warnings;
};

}  // namespace fluxmap::circuits
