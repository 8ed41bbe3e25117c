#pragma once

#include <string>
#include <vector>

#include "study/input/section.h"

namespace fluxmap::study {

/// One `--set`: a variable's start, a parameter, or a dotted key such as `models.fine.accuracy`.
struct Override {
  std::string name;
  /// A number or a formula; for a dotted key, also true, false or a list.
  std::string value;
  /// Makes a shared parameter a variable, starting at `value`.
  bool frees = false;
  /// Instead, moves the sweep of this name, which has `value` points, to the midpoints of those.
  bool takes_midpoints = false;
};

/// From `name=value`.
Override parse_override(const std::string& text);

void apply(const Override& change, ConfigNode& document);

/// In every model that has that sweep.
void move_sweep_to_midpoints(const Override& change, ConfigNode& document);

/// Gives each model the keys of the one that it names in `from`.
void resolve_inheritance(ConfigNode& document);

/// Turns a command's `outputs = ["p"]` into the table `p = "result(p)"`.
void spell_out_results(ConfigNode& document);

const TableSchema& output_section();

/// Makes each output that is a table the text of its formula. The table's keys stay as its items.
void unwrap_outputs(ConfigNode& document);

}  // namespace fluxmap::study
