#pragma once

#include <any>
#include <memory>
#include <string>

#include "core/system/module.h"
#include "fem/dynamics/transient_field.h"
#include "fem/mesh/geo_groups.h"
#include "fem/solver.h"

namespace fluxmap::fem {

/// All that needs Gmsh, OpenCASCADE, deal.II or Trilinos. It is a module, and is loaded when it is
/// first used.
struct Backend {
  void (*check)(const Device&, std::span<const Quantity>);
  /// Starts from `warm_start`, and leaves there what the next design is to start from.
  Solution (*solve)(const Device&, std::span<const Quantity>, const Task&, std::any& warm_start);
  std::string (*store)(const std::any& warm_start);
  std::any (*restore)(const std::string& stored);
  decltype(&read_groups) read_geo;
  /// Of 3-D regions that are not all plain extrusions.
  std::vector<Dual> (*general_volumes)(const Device&, int uncovered);
  void (*check_transient)(const TransientProblem&, const Travel&);
  /// The arguments must outlive the result.
  std::unique_ptr<TransientField> (*discretise_transient)(const TransientProblem&, const Travel&,
                                                          const Task&);
};

inline const Backend& backend() {
  static const auto* const loaded = static_cast<const Backend*>(load_module("fields"));
  return *loaded;
}

}  // namespace fluxmap::fem
