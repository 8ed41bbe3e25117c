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
  WarmStart& state = warm_start_;
  if (!state.base) return false;
  const auto has_grown = [&](Box extent, double factor) {
    extent.include(state.extent);
    return extent.diagonal() > factor * state.extent.diagonal();
  };
  // The cut through open space lies at least twelve times as far out as the extent.
  if (has_grown(extent_of(*device_, quantities_), state.slider ? 6 : 2)) return false;
  if (state.slider) {
    retracted_ = RetractedDevice::make(*device_, quantities_, *state.slider, state.pose, state.far);
    if (!retracted_ || has_grown(layout().extent(), 2)) return false;
  }
  lay_out();
  if (!place(*state.base)) return false;
  if (const auto mesh = std::exchange(state.stored_mesh, nullptr))
    state.space = std::make_shared<Space>(state.base, *mesh, layout());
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
  choose_slider();
  lay_out();
  warm_start_.pose = pose_of(layout().device());
  warm_start_.stored_mesh.reset();
  const auto base = warm_start_.base = BaseMesh::make(
      layout(), [&](int first, int second) { return same_matter(media_[first], media_[second]); },
      task_->accuracy);
  if (!place(*base)) throw SimulationError("the mesh has a folded cell. Look for a sliver");
  warm_start_.space = space_on_base();
  adopt_space(nullptr);
  warm_start_.parts.clear();
  make_functionals();
}

std::shared_ptr<const Space> PlaneDiscretisation::space_on_base() const {
  const Triangles& triangles = warm_start_.base->triangles();
  return std::make_shared<Space>(warm_start_.base,
                                 RefinedMesh<2>(triangles.points, triangles.corners,
                                                warm_start_.base->vertex_count(), triangles.twins),
                                 layout());
}

/// A torque that has passed through zero would leave its fine mesh to the rest of the turn.
void PlaneDiscretisation::coarsen() {
  WarmStart& state = warm_start_;
  if (!retracted_ || state.space->cell_count() < 3 * std::ssize(state.base->cells())) return;
  const std::shared_ptr<const Space> fine = std::exchange(state.space, space_on_base());
  state.potential = state.space->restrict(*fine, state.potential);
  state.system.reset();
}

/// A new mesh gets a slideway for whatever has been seen to move, or is about to.
void PlaneDiscretisation::choose_slider() {
  const Pose pose = pose_of(*device_);
  std::vector<Slider> sliders = sliders_between(pose, task_->other_pose);
  if (warm_start_.slider) sliders.push_back(*warm_start_.slider);
  std::ranges::move(sliders_between(warm_start_.pose, pose), std::back_inserter(sliders));
  warm_start_.slider.reset();
  retracted_.reset();
  for (Slider& slider : sliders) {
    retracted_ = RetractedDevice::make(*device_, quantities_, slider, pose, warm_start_.far);
    if (!retracted_) continue;
    warm_start_.slider = std::move(slider);
    return;
  }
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
      warm_start_.space, std::make_shared<Space>(space.base(), std::move(mesh), layout()));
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
  const std::optional<Point> contact = find_point_contact(layout(), media_);
  if (!contact) return std::nullopt;
  return std::vector{contact->x, contact->y};
}

/// Twice the first-order change of each value if the edges took up their defects. That costs as
/// much as a gradient, so it is left out where it cannot matter.
std::vector<double> PlaneDiscretisation::arc_errors() const {
  const ArcDefects defects =
      find_arc_defects(*warm_start_.space->base(), layout().drawing(), placement_->nodes);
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
  const Point margin = 0.25 * layout().extent().diagonal() * Point{1, 1};
  return {device_->unit * (layout().extent().low - margin),
          device_->unit * (layout().extent().high + margin)};
}

/// The field of a net current is no dipole's, and the cut does not reflect it.
std::optional<Box> PlaneDiscretisation::inner_half() const {
  if (device_->boundary || grows_without_bound(layout(), media_)) return std::nullopt;
  const Point quarter = 0.25 * (warm_start_.far.high - warm_start_.far.low);
  return Box{device_->unit * (warm_start_.far.low + quarter),
             device_->unit * (warm_start_.far.high - quarter)};
}

void PlaneDiscretisation::lay_out() {
  if (!retracted_) layout_.emplace(*device_, quantities_, warm_start_.far);
  media_ = read_media();
  motion_ = find_motion(layout().drawing(), layout().marks());
}

bool PlaneDiscretisation::place(const BaseMesh& mesh) {
  placement_ = mesh.place(layout().drawing(), motion_, has_derivatives() ? task_->variables : 0);
  return placement_.has_value();
}

void PlaneDiscretisation::make_functionals() {
  if (warm_start_.parts != placement_->parts) {
    warm_start_.parts = placement_->parts;
    warm_start_.displacements.clear();
    for (const Quantity& quantity : quantities_) {
      warm_start_.displacements.push_back(quantity.is_mechanical()
                                              ? virtual_displacement(layout(), quantity,
                                                                     *warm_start_.space->base(),
                                                                     warm_start_.parts)
                                              : std::vector<double>());
    }
  }
  functionals_ = functionals_of(layout(), media_, quantities());
  for (std::size_t index = 0; index < functionals_.size(); ++index)
    functionals_[index].displacement = warm_start_.displacements[index];
}

Mapping<double> PlaneDiscretisation::mapping() const {
  const Space& space = *warm_start_.space;
  std::vector<Point> nodes = space.interpolate_from_base(placement_->nodes, device_->unit);
  if (retracted_) {
    Frame<double> motion = layout().slideway()->motion(travel().val());
    motion.shift = device_->unit * motion.shift;
    for (int node = 0; node < space.size(); ++node) {
      if (space.is_moving(node)) nodes[node] = to_global(motion, nodes[node]);
    }
  }
  return {&space, device_->is_axisymmetric(), device_->depth.val() * device_->unit,
          std::move(nodes), warm_start_.parts};
}

std::optional<Mortar> PlaneDiscretisation::make_mortar() const {
  if (!retracted_) return std::nullopt;
  const Space& space = *warm_start_.space;
  return Mortar(space, space.interpolate_from_base(placement_->nodes, 1), *layout().slideway(),
                travel().val());
}

Mapping<FixedDual> PlaneDiscretisation::moving_mapping(
    int first, std::span<const std::vector<Point>> of_base) const {
  const Space& space = *warm_start_.space;
  Mapping<FixedDual> moving{&space,
                            device_->is_axisymmetric(),
                            to_fixed<FixedDual>(device_->depth, first) * device_->unit,
                            {},
                            warm_start_.parts};
  std::vector<Vector2<FixedDual>> base;
  base.reserve(placement_->nodes.size());
  for (std::size_t node = 0; node < placement_->nodes.size(); ++node) {
    auto& [x, y] =
        base.emplace_back(Vector2<FixedDual>{placement_->nodes[node].x, placement_->nodes[node].y});
    for (int index = 0; index < dual_width && index < std::ssize(of_base); ++index) {
      x.fastAccessDx(index) = of_base[index][node].x;
      y.fastAccessDx(index) = of_base[index][node].y;
    }
  }
  vectorised([&] { moving.nodes = space.interpolate_from_base(base, device_->unit); });
  if (!retracted_) return moving;
  Frame<FixedDual> motion = layout().slideway()->motion(to_fixed<FixedDual>(travel(), first));
  motion.shift = FixedDual(device_->unit) * motion.shift;
  for (int node = 0; node < space.size(); ++node) {
    if (space.is_moving(node))
      moving.nodes[node] = across(motion.to_global(lift(moving.nodes[node], 2, FixedDual(0.0))), 2);
  }
  return moving;
}

Box3 PlaneDiscretisation::drawn_extent() const {
  Box extent = extent_of(*device_, quantities_);
  // A sector's rotor has left the sector.
  for (std::size_t node = 0; retracted_ && device_->boundary && node < domain().nodes.size();
       ++node) {
    if (!layout().periodic_pairs().empty())
      extent.include(1 / device_->unit * domain().nodes[node]);
  }
  return {lift(extent.low, 2, 0.0), lift(extent.high, 2, 0.0)};
}

}  // namespace fluxmap::fem::plane
