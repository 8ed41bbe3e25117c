#pragma once

#include <memory>

#include "fem/dynamics/travel.h"
#include "fem/physics/magnetostatics_2d/functional.h"
#include "fem/physics/transient_2d/field_state.h"

namespace fluxmap::fem::plane::transient {

/// Throws an InputError for what the transient field cannot do. It needs no mesh.
void check(const TransientProblem& problem, const Travel& travel);

/// Meshes a device with its body at one position, and refines that mesh.
class DeviceMesher {
 public:
  DeviceMesher(const TransientProblem& problem, const Travel& travel, double accuracy);

  /// At which the body lies in the mesh.
  [[nodiscard]] double position() const { return position_; }
  /// The problem's, and then the force that moves the body.
  [[nodiscard]] const std::vector<Quantity>& quantities() const { return quantities_; }
  [[nodiscard]] const std::vector<Functional>& functionals() const { return functionals_; }
  [[nodiscard]] const Layout& layout() const { return *layout_; }
  /// It stays valid until the next refinement.
  [[nodiscard]] const MeshedDevice& meshed() const { return *meshed_; }

  /// `excess` is by cell, as for RefinedMesh.
  void refine(std::vector<double> excess);

 private:
  void read_conduction(const Device& free_device, MeshedDevice& meshed) const;
  void find_owners(const TransientProblem& problem, const Box& swept);
  [[nodiscard]] Mapping<double> mapping() const;

  double position_;
  Device device_;
  std::vector<Quantity> quantities_;
  std::optional<Layout> layout_;
  BaseMesh::Placement placement_;
  std::vector<RigidMesh::Owner> owners_;
  std::vector<Functional> functionals_;
  std::unique_ptr<Space> space_;
  std::optional<MeshedDevice> meshed_;
};

}  // namespace fluxmap::fem::plane::transient
