#include "fem/physics/magnetostatics_2d/plane_discretisation.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fem/mesh/2d/arc_defects.h"
#include "fem/physics/magnetostatics_2d/body.h"

namespace fluxmap::fem::plane {
namespace {

constexpr int max_unknowns = 3'000'000;
// A point value on a sharp corner never settles; refinement for it ends at this fraction of the
// extent.
constexpr double smallest_corner_cell = 1e-3;

}  // namespace

PlaneDiscretisation::PlaneDiscretisation(const Device& device, std::span<const Quantity> quantities,
                                         const Task& task, const std::any& warm_start)
    : MagnetostaticField(device, task),
      device_(&device),
      quantities_(quantities),
      task_(&task),
      warm_start_(warm_start.has_value() ? std::any_cast<WarmStart>(warm_start) : WarmStart()) {}

bool PlaneDiscretisation::morph_mesh() {
  if (!warm_start_.space) return false;
  Box both = extent_of(*device_, quantities_);
  both.include(warm_start_.extent);
  if (both.diagonal() > 2 * warm_start_.extent.diagonal()) return false;
  lay_out();
  if (!place(*warm_start_.space->base())) return false;
  make_functionals();
  return true;
}

void PlaneDiscretisation::make_mesh() { make_mesh_for(task_->accuracy); }

bool PlaneDiscretisation::move_cut_out(double factor) {
  constexpr double finest_cut = 1e-7;  // beyond it, Gmsh's cells differ too much in size
  const double power = device_->is_axisymmetric() ? 3 : 2;
  const double present = std::pow(
      far_box(*device_, warm_start_.extent, 1).diagonal() / warm_start_.far.diagonal(), power);
  if (present < 2 * finest_cut) return false;
  make_mesh_for(std::max(present / factor, finest_cut));
  return true;
}

void PlaneDiscretisation::make_mesh_for(double accuracy_of_cut) {
  warm_start_.extent = extent_of(*device_, quantities_);
  warm_start_.far = far_box(*device_, warm_start_.extent, accuracy_of_cut);
  lay_out();
  const auto base = BaseMesh::make(
      *layout_, [&](int first, int second) { return same_matter(media_[first], media_[second]); },
      task_->accuracy);
  if (!place(*base)) throw SimulationError("the mesh has a folded cell. Look for a sliver");
  warm_start_.space =
      std::make_shared<Space>(base,
                              RefinedMesh<2>(base->triangles().points, base->triangles().corners,
                                             base->vertex_count(), base->triangles().twins),
                              *layout_);
  adopt_space(nullptr);
  warm_start_.parts.clear();
  make_functionals();
}

void PlaneDiscretisation::refine(std::vector<double> excess, double /*factor*/) {
  const Space& space = *warm_start_.space;
  RefinedMesh<2> mesh = space.mesh().refined(std::move(excess));
  if (2 * std::ssize(mesh.cells()) > max_unknowns) {
    throw MeshLimitExceeded(
        fmt::format("the limit is {}. Raise `accuracy`, or look for iron that touches other "
                    "iron at a single point",
                    max_unknowns));
  }
  const std::shared_ptr<const Space> parent = std::exchange(
      warm_start_.space, std::make_shared<Space>(space.base(), std::move(mesh), *layout_));
  adopt_space(parent.get());
}

std::optional<std::vector<double>> PlaneDiscretisation::stuck_corner(std::size_t quantity) const {
  const Space& space = *warm_start_.space;
  const Support& support = analysis(quantity).support;
  const auto is_stuck = [&](const Support::Patch& patch) {
    const auto& corners = space.mesh().cells()[patch.cell].corners;
    const double size = norm(space.mesh().points()[corners[0]] - space.mesh().points()[corners[1]]);
    return size < smallest_corner_cell * warm_start_.extent.diagonal() &&
           std::ranges::any_of(corners, [&](int point) { return space.base()->is_sharp(point); });
  };
  if (support.node < 0 || std::ranges::none_of(support.patches, is_stuck)) return std::nullopt;
  const Point place = 1 / device_->unit * domain().nodes[support.node];
  return std::vector{place.x, place.y};
}

std::string PlaneDiscretisation::caveat(std::size_t quantity) const {
  return functionals_[quantity].caveat;
}

std::optional<std::vector<double>> PlaneDiscretisation::point_contact() const {
  const std::optional<Point> contact = find_point_contact(*layout_, media_);
  if (!contact) return std::nullopt;
  return std::vector{contact->x, contact->y};
}

/// Twice the first-order change of each value if the edges took up their defects. That costs as
/// much as a gradient, so it is left out where it cannot matter.
std::vector<double> PlaneDiscretisation::arc_errors() const {
  const ArcDefects defects =
      find_arc_defects(*warm_start_.space->base(), layout_->drawing(), placement_->nodes);
  bool matters = false;
  for (std::size_t quantity = 0; quantity < quantities_.size(); ++quantity) {
    const Estimate& estimate = analysis(quantity).estimate;
    matters |= defects.largest * estimate.absolute_sum > estimate.error;
  }
  if (!matters) return {};
  std::vector<double> errors;
  for (const FixedDual& change : derivatives_on(moving_mapping(-1, {&defects.shifts, 1}), -1))
    errors.push_back(2 * std::abs(change.dx(0)));
  return errors;
}

bool PlaneDiscretisation::has_derivatives() const {
  return task_->variables > 0 && !motion_.topology_changes;
}

std::vector<FixedDual> PlaneDiscretisation::derivatives(int first) const {
  return derivatives_on(moving_mapping(first, std::span(placement_->velocities).subspan(first)),
                        first);
}

std::any PlaneDiscretisation::take_warm_start() { return std::move(warm_start_); }

Box PlaneDiscretisation::near_box() const {
  const Point margin = 0.25 * layout_->extent().diagonal() * Point{1, 1};
  return {device_->unit * (layout_->extent().low - margin),
          device_->unit * (layout_->extent().high + margin)};
}

/// The field of a net current is no dipole's, and the cut does not reflect it.
std::optional<Box> PlaneDiscretisation::inner_half() const {
  if (device_->boundary || grows_without_bound(*layout_, media_)) return std::nullopt;
  const Point quarter = 0.25 * (warm_start_.far.high - warm_start_.far.low);
  return Box{device_->unit * (warm_start_.far.low + quarter),
             device_->unit * (warm_start_.far.high - quarter)};
}

void PlaneDiscretisation::lay_out() {
  layout_.emplace(*device_, quantities_, warm_start_.far);
  media_ = read_media();
  motion_ = find_motion(layout_->drawing(), layout_->marks());
}

bool PlaneDiscretisation::place(const BaseMesh& mesh) {
  placement_ = mesh.place(layout_->drawing(), motion_, has_derivatives() ? task_->variables : 0);
  return placement_.has_value();
}

void PlaneDiscretisation::make_functionals() {
  if (warm_start_.parts != placement_->parts) {
    warm_start_.parts = placement_->parts;
    warm_start_.displacements.clear();
    for (const Quantity& quantity : quantities_) {
      warm_start_.displacements.push_back(quantity.is_mechanical()
                                              ? virtual_displacement(*layout_, quantity,
                                                                     *warm_start_.space->base(),
                                                                     warm_start_.parts)
                                              : std::vector<double>());
    }
  }
  functionals_ = functionals_of(*layout_, media_, quantities_);
  for (std::size_t index = 0; index < functionals_.size(); ++index)
    functionals_[index].displacement = warm_start_.displacements[index];
}

Mapping<double> PlaneDiscretisation::mapping() const {
  const Space& space = *warm_start_.space;
  return {&space, device_->is_axisymmetric(), device_->depth.val() * device_->unit,
          space.interpolate_from_base(placement_->nodes, device_->unit), warm_start_.parts};
}

Mapping<FixedDual> PlaneDiscretisation::moving_mapping(
    int first, std::span<const std::vector<Point>> of_base) const {
  const Space& space = *warm_start_.space;
  Mapping<FixedDual> moving{&space,
                            device_->is_axisymmetric(),
                            to_fixed<FixedDual>(device_->depth, first) * device_->unit,
                            {},
                            warm_start_.parts};
  moving.nodes.reserve(space.size());
  for (const Point& node : domain().nodes) moving.nodes.push_back({node.x, node.y});
  for (int index = 0; index < dual_width && index < std::ssize(of_base); ++index) {
    const auto velocities = space.interpolate_from_base(of_base[index], device_->unit);
    for (int node = 0; node < space.size(); ++node) {
      moving.nodes[node].x.fastAccessDx(index) = velocities[node].x;
      moving.nodes[node].y.fastAccessDx(index) = velocities[node].y;
    }
  }
  return moving;
}

Box3 PlaneDiscretisation::drawn_extent() const {
  return {lift(layout_->extent().low, 2, 0.0), lift(layout_->extent().high, 2, 0.0)};
}

}  // namespace fluxmap::fem::plane
