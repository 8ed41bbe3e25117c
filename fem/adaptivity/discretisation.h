#pragma once

#include <any>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fem/adaptivity/error_estimate.h"
#include "fem/solver.h"
#include "fem/space/fixed_dual.h"

namespace fluxmap::fem {

/// One device at one design on a mesh: what the adaptive loop needs of a physics.
/// Quantities go by their index.
class Discretisation {
 public:
  virtual ~Discretisation() = default;

  /// Moves the last design's mesh to this one, if it can.
  virtual bool morph_mesh() = 0;
  virtual void make_mesh() = 0;
  /// Makes a new mesh whose cut through open space costs `factor` times less, if that is possible.
  virtual bool move_cut_out(double /*factor*/) { return false; }
  /// `excess` is by cell, as for RefinedMesh; `factor` is the most that an error has yet to fall.
  /// Throws a MeshLimitExceeded if no mesh within the limits will do.
  virtual void refine(std::vector<double> excess, double factor) = 0;
  /// Called last, if the mesh is far finer than this design needs. The next may get a coarser one.
  virtual void coarsen() {}

  /// Solves for the field and assesses each quantity. A rough solution only serves to plan the next
  /// mesh; returns whether this one is more than that.
  virtual bool solve(bool may_be_rough) = 0;
  [[nodiscard]] virtual const ErrorEstimate& error_estimate(std::size_t quantity) const = 0;
  /// A warning, if the quantity lies on a singularity that further refinement would not resolve.
  [[nodiscard]] virtual std::optional<std::string> singularity(std::size_t quantity) const = 0;
  /// Why the value has no meaning, if so.
  [[nodiscard]] virtual std::string caveat(std::size_t /*quantity*/) const { return ""; }
  /// Adds the warnings that only this physics knows of.
  virtual void add_remarks(Solution& solution) const = 0;

  /// The relative error that the base mesh's faults of shape may cause, beyond `cut_off_fraction`.
  [[nodiscard]] virtual double shape_error() const { return 0; }

  /// By quantity: what the mesh's edges cost where they stand for arcs. Empty if it is not known.
  [[nodiscard]] virtual std::vector<double> arc_errors() const { return {}; }

  /// False where edges meet by chance, so that no mesh can follow the variables.
  [[nodiscard]] virtual bool has_derivatives() const = 0;
  /// By quantity, the derivatives with respect to `dual_width` variables from `first` on.
  [[nodiscard]] virtual std::vector<FixedDual> derivatives(int first) const = 0;

  virtual void write_field() const = 0;
  [[nodiscard]] virtual std::map<std::string, long> statistics() const = 0;
  /// What the next design starts from.
  virtual std::any take_warm_start() = 0;
};

/// `what()` says which limit a finer mesh would break, and the way out.
class MeshLimitExceeded : public SimulationError {
 public:
  using SimulationError::SimulationError;
};

}  // namespace fluxmap::fem
