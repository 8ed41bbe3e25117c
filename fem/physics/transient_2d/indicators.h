#pragma once

#include <vector>

#include "fem/physics/transient_2d/field_state.h"

namespace fluxmap::fem::plane::transient {

/// Where in the mesh the error comes from, summed over a simulation. `device` must outlive it.
class ErrorIndicators {
 public:
  ErrorIndicators(const MeshedDevice& device, const FieldState& rest);

  void add(const FieldState& state, double weight);

  /// By cell of the Space: the squared error in the energy norm, relative to the energy. The band's
  /// cells count for the edges that they touch.
  [[nodiscard]] const std::vector<double>& of_field() const { return of_field_; }
  /// The same for the change of the field since rest, which a magnet's own field would hide.
  [[nodiscard]] const std::vector<double>& of_change() const { return of_change_; }
  /// Of the band's other cells.
  [[nodiscard]] double within_band() const { return within_band_; }
  [[nodiscard]] double mean_error() const;

 private:
  /// Of one cubic bubble: its residual, and its diagonal entry of the Jacobian.
  struct BubbleTerms {
    double residual = 0, diagonal = 0;
  };

  /// By node and then by cell: of the rigid mesh, and then of the main band.
  [[nodiscard]] std::vector<BubbleTerms> bubbles_of(const FieldState& state) const;
  [[nodiscard]] double physical_rate(const FieldState& state) const;

  const MeshedDevice* device_;
  std::vector<double> rest_values_;
  std::vector<BubbleTerms> rest_bubbles_;
  /// By node of the rigid mesh: whether its edge has no bubble, and the band's edges that end
  /// there.
  std::vector<bool> is_held_;
  std::vector<std::vector<int>> sources_at_;
  std::vector<double> of_field_, of_change_;
  double within_band_ = 0, weights_ = 0, largest_energy_ = 0;
};

}  // namespace fluxmap::fem::plane::transient
