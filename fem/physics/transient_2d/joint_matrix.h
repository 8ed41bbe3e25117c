#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fem/linalg/cholesky.h"
#include "fem/physics/transient_2d/cell_terms.h"

namespace fluxmap::fem::plane::transient {

/// The unknowns of the rigid mesh joined to one or two meshes of the band, and their Jacobian.
class JointMatrix {
 public:
  /// A value is `sign` times the unknown `index`, or is held if that is negative.
  struct Unknown {
    int index = -1;
    double sign = 1;
  };
  using Unknowns = std::vector<Unknown>;
  /// Where the entries of a cell stand in the matrix, or -1.
  using Places = std::array<int, std::tuple_size_v<Stiffness>>;

  JointMatrix(const MeshedDevice& device, const RigidTerms& terms,
              std::span<const BandState> bands);

  [[nodiscard]] bool serves(std::span<const BandState> bands) const;
  [[nodiscard]] int size() const { return size_; }
  /// By entry of the state, and by node of a band.
  [[nodiscard]] const Unknowns& of_state() const { return of_state_; }
  [[nodiscard]] const Unknowns& of_band(std::size_t band) const { return of_bands_[band]; }

  /// The entries of the linear rigid cells, for dy/dt = rate y + history.
  [[nodiscard]] std::vector<double> linear_entries(double rate) const;
  void add_steel(std::size_t steel_cell, const CellNodes& nodes, const Stiffness& matrix,
                 std::vector<double>& entries) const;
  void add_band(std::size_t band, double weight, std::span<const Stiffness> matrices,
                std::vector<double>& entries) const;
  [[nodiscard]] Cholesky& solver() { return *solver_; }

 private:
  void number_unknowns(const MeshedDevice& device);
  [[nodiscard]] SparsityPattern pattern_for(const MeshedDevice& device,
                                            const RigidTerms& terms) const;

  std::vector<std::shared_ptr<const BandMesh>> meshes_;
  int size_ = 0;
  Unknowns of_state_;
  std::vector<Unknowns> of_bands_;
  std::optional<Cholesky> solver_;
  std::vector<double> stiffness_entries_, mass_entries_;
  std::vector<int> drive_places_;
  std::vector<Places> steel_places_;
  std::vector<std::vector<Places>> band_places_;
};

}  // namespace fluxmap::fem::plane::transient
