#pragma once

#include <map>
#include <mutex>
#include <span>
#include <vector>

#include "fem/device.h"
#include "fem/mesh/geo_groups.h"

namespace fluxmap::fem {

/// The physical groups of a `.geo` as shapes that move with the design. Gmsh gives no derivatives,
/// so those of the corners are differences. They cost a run of the script each, and no mesh.
class GeoGeometry {
 public:
  struct Group {
    std::string name;
    int number;
    std::vector<RegionPiece> sheets;
  };

  struct Shapes {
    std::vector<Group> groups;
    /// See Device::outline_error.
    double outline_error;
  };

  /// Curves are followed as closely as the model's `accuracy` needs.
  GeoGeometry(GeoScript script, bool is_solid, double accuracy);

  [[nodiscard]] const GeoScript& script() const { return script_; }
  /// With a value for each of the script's names. Throws an InputError.
  [[nodiscard]] Shapes at(std::span<const Dual> values) const;

 private:
  struct Reading {
    GeoGroups groups;
    /// Of the numbers, by each name that has been asked for.
    std::map<std::size_t, std::vector<double>> derivatives{};
    /// By name: a small step of it, and the solids after that step.
    std::map<std::size_t, std::pair<double, std::vector<std::shared_ptr<const CadSolid>>>>
        stepped{};
  };

  [[nodiscard]] std::vector<double> jacobian_by(std::size_t name, std::vector<double> values,
                                                const GeoGroups& here) const;

  [[nodiscard]] std::vector<Group> groups_of(const GeoGroups& read, std::span<const Dual> numbers,
                                             std::vector<CadShape> solids) const;
  void step_solids(std::size_t name, std::vector<double> values, Reading& reading) const;
  [[noreturn]] void refuse_step(std::size_t name, double value) const;

  GeoScript script_;
  bool is_solid_;
  double arc_tolerance_;
  mutable std::mutex mutex_;
  mutable std::map<std::vector<double>, Reading> recent_;
};

}  // namespace fluxmap::fem
