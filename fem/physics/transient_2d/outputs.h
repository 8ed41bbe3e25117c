#pragma once

#include <span>
#include <vector>

#include "fem/output/field_file.h"
#include "fem/physics/magnetostatics_2d/integrand.h"
#include "fem/physics/transient_2d/field_state.h"

namespace fluxmap::fem::plane::transient {

/// The quantities of the field at one time. All arguments must outlive it.
class FieldReader {
 public:
  /// `functionals` are by quantity.
  FieldReader(const MeshedDevice& device, std::span<const Quantity> quantities,
              std::span<const Functional> functionals, double unit);

  /// A coil's current and voltage, and a winding's loss, are left at 0.
  [[nodiscard]] double value_of(std::size_t quantity, const FieldState& state) const;

 private:
  /// A cell that holds a point. `band` is -1 in the rigid mesh.
  struct Location {
    int band;
    const FieldCell* cell;
    ShapeTable shapes;
  };

  [[nodiscard]] double integral(std::size_t quantity, const FieldState& state) const;
  [[nodiscard]] double energy_in_band(const Functional& functional, const FieldState& state) const;
  [[nodiscard]] double held_force(std::size_t quantity, const FieldState& state) const;
  [[nodiscard]] double force_in_motion(const Functional& functional, const FieldState& state) const;
  [[nodiscard]] double stress_in_band(const Functional& functional, const FieldState& state) const;
  [[nodiscard]] std::vector<Location> locate(const Point& point, const FieldState& state) const;
  [[nodiscard]] double point_value(std::size_t quantity, const FieldState& state) const;

  const MeshedDevice* device_;
  std::span<const Quantity> quantities_;
  std::span<const Functional> functionals_;
  double unit_;
  /// By quantity, where nothing moves: the cells of a force, and those round a point.
  std::vector<Support> supports_;
  std::vector<std::vector<Location>> locations_;
};

/// The field for its files, in the length unit. `current_density` gets its values too.
std::vector<CellField<2>> cell_fields(const MeshedDevice& device, const FieldState& state,
                                      double unit, Density& current_density);

}  // namespace fluxmap::fem::plane::transient
