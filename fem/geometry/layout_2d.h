#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "core/geometry/drawing.h"
#include "fem/device.h"
#include "fem/geometry/periodic_pairs.h"
#include "fem/geometry/slideway.h"

namespace fluxmap::fem {

/// The box round everything that is drawn or probed.
Box extent_of(const Device& device, std::span<const Quantity> quantities);

/// Where open space is cut off.
Box far_box(const Device& device, const Box& extent, double accuracy);

/// The volume of each region in m^3, without its mirror images.
std::vector<Dual> solved_plane_volumes(const Device& device);

/// The solved part of a device as a drawing: air, regions, boundary and symmetry planes, with a
/// vertex at each probed point. The device must outlive it.
class Layout {
 public:
  /// What bounds the solved part along a piece.
  struct BoundaryCondition {
    Flux flux = Flux::parallel;
    /// The symmetry plane's index, or -1.
    int plane = -1;
    bool is_axis = false;
    /// Null unless it is the boundary, a hole or an inner edge. `flux` is parallel only if this is.
    const BoundaryEdge* edge = nullptr;

    /// Whether its condition is prescribed or mixed.
    [[nodiscard]] bool is_robin() const { return edge != nullptr && !edge->numbers.empty(); }
  };

  Layout(const Device& device, std::span<const Quantity> quantities, const Box& far,
         bool with_planes = true, std::optional<Slideway> slideway = std::nullopt);
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;

  [[nodiscard]] const Device& device() const { return *device_; }
  [[nodiscard]] const Arrangement& drawing() const { return *drawing_; }
  [[nodiscard]] const Box& extent() const { return extent_; }
  /// The probed points, in the order of their quantities; then those that cut periodic boundaries
  /// alike.
  [[nodiscard]] const std::vector<MovingPoint>& marks() const { return marks_; }
  [[nodiscard]] std::optional<BoundaryCondition> boundary_condition_on(
      const Arrangement::Piece& piece) const;
  [[nodiscard]] const std::vector<PeriodicPair>& periodic_pairs() const { return periodic_pairs_; }
  [[nodiscard]] const std::optional<Slideway>& slideway() const { return slideway_; }
  [[nodiscard]] bool is_on_slideway(const Arrangement::Piece& piece) const;
  /// Whether what lies on one side of a piece moves along the slideway.
  [[nodiscard]] bool moves_beside(const Arrangement::Piece& piece, bool is_left) const;
  /// A point just beside the middle of a piece.
  [[nodiscard]] Point beside(const Arrangement::Piece& piece, bool is_left) const;
  /// Whether no boundary fixes the level of the potential, as within ideal iron.
  [[nodiscard]] bool potential_floats() const;
  /// The parts that meet at a vertex, the topmost first.
  [[nodiscard]] std::vector<int> parts_at(int vertex) const;
  /// By region, of the solved part, in SI units.
  [[nodiscard]] std::vector<Dual> areas(
      Arrangement::Weight weight = Arrangement::Weight::one) const;
  [[nodiscard]] std::vector<Dual> volumes() const;

 private:
  void find_edges();
  void draw(const std::vector<Layer>& layers);

  const Device* device_;
  Box extent_;
  std::optional<Slideway> slideway_;
  int slideway_layer_ = -1;
  std::deque<Outline> own_outlines_;
  std::vector<BoundaryCondition> walls_;  // by layer
  std::vector<MovingPoint> marks_;
  std::optional<Arrangement> drawing_;
  std::vector<const BoundaryEdge*> edges_;  // by piece
  std::vector<PeriodicPair> periodic_pairs_;
};

/// The regions' areas in m^2 before symmetry planes cut them, which is what their turns fill.
std::vector<Dual> drawn_areas(const Layout& layout,
                              Arrangement::Weight weight = Arrangement::Weight::one);

}  // namespace fluxmap::fem
