#pragma once

#include <array>
#include <memory>

#include "fem/dynamics/magnetic_system.h"
#include "fem/physics/transient_2d/joint_matrix.h"
#include "fem/physics/transient_2d/moving_band.h"

namespace fluxmap::fem::plane::transient {

/// Solves the field equations of one time step after another.
class StepSolver {
 public:
  /// `band` is null if nothing moves. Both must outlive it.
  StepSolver(const MeshedDevice& device, MovingBand* band);

  /// The step's position is the body's displacement from the rigid mesh, and a rate of 0 means
  /// rest. `values` is the state, and comes as a first guess. The force is left out.
  Terminals solve(const ImplicitStep& step, std::span<double> values);

  [[nodiscard]] const FieldState& state() const { return state_; }
  /// By entry of the state: the root of the mass matrix's diagonal, but 0 for a drive.
  [[nodiscard]] std::vector<double> state_weights() const;
  [[nodiscard]] long factorisations() const { return factorisations_; }
  [[nodiscard]] long most_unknowns() const { return most_unknowns_; }

 private:
  /// Returns whether the last factorisation is still of the same meshes.
  bool place_band(double displacement);
  void impose_boundary_values();
  /// Without the coils' loads. If there are `entries`, the steel's Jacobian is added to them.
  std::vector<double> residual(const ImplicitStep& step, std::vector<double>* entries);
  void add_steel(std::vector<double>& forces, std::vector<double>* entries);
  std::vector<double> factorise(const ImplicitStep& step);
  [[nodiscard]] double linkage_of(std::size_t coil) const;
  /// Updates the currents and turns `forces` into the whole residual. Returns Newton's step.
  std::vector<double> newton_step(const ImplicitStep& step, std::vector<double>& forces);
  void move_along(std::span<const double> direction, double length);
  /// Newton's method. The last factorisation may be too old to use, or so good that one step
  /// solves.
  void iterate(const ImplicitStep& step, bool is_stale, bool is_exact);

  const MeshedDevice* device_;
  MovingBand* band_;
  RigidTerms terms_;
  FieldState state_;
  std::vector<std::vector<Stiffness>> band_stiffness_;
  /// The present one, and the one before, to which a shortened step may return.
  std::array<std::unique_ptr<JointMatrix>, 2> matrices_;
  /// Of the last factorisation.
  double factorised_rate_ = -1, factorised_displacement_ = 0;
  /// By coil: its load, and the field that one ampere adds.
  std::vector<std::vector<double>> loads_, responses_;
  std::vector<double> inductance_;
  double largest_energy_ = 0;
  long factorisations_ = 0, most_unknowns_ = 0;
};

}  // namespace fluxmap::fem::plane::transient
