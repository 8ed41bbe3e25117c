#include "fem/physics/transient_2d/device_mesher.h"

#include <fmt/format.h>

#include "fem/physics/magnetostatics_2d/body.h"
#include "fem/physics/magnetostatics_2d/robin_terms.h"
#include "fem/physics/time_harmonic_2d/circuit.h"
#include "fem/physics/transient_2d/clearance.h"

namespace fluxmap::fem::plane::transient {
namespace {

/// How far the band reaches beyond what the body sweeps, as a fraction of the body's size.
constexpr double band_margin = 0.15;

void check_quantity_in_motion(const TransientProblem& problem, const Quantity& quantity,
                              const Box& band) {
  const Device& device = problem.device;
  const Motion& motion = *problem.motion;
  const bool is_magnetic =
      std::ranges::any_of(quantity.regions, [&](int part) { return device.is_magnetic(part); });
  for (int part = 0; part < device.air(); ++part) {
    if (quantity.is_mechanical() && is_magnetic && device.is_magnetic(part) &&
        quantity.names(part) != motion.moves(part)) {
      throw InputError(quantity.origin,
                       "while a body moves, magnetic regions have a force only as that whole body. "
                       "Name the regions of `motion`, or set eddy_currents = false");
    }
    const Box3 box = device.regions[part].box();
    if (!quantity.is_mechanical() && quantity.kind != Quantity::Kind::loss &&
        quantity.names(part) && is_like_air(device, part) &&
        band.touches({across(box.low, 2), across(box.high, 2)}, 0)) {
      throw InputError(
          quantity.origin,
          fmt::format(
              "'{}' is air near the moving body, and has no mesh of its own. Use B at points, "
              "a coil without a current, or eddy_currents = false",
              device.regions[part].name));
    }
  }
}

bool has_only_currents_round_body(const Device& device, const Motion& motion) {
  for (int part = 0; part < device.air(); ++part) {
    if (!motion.moves(part) &&
        (device.is_magnetic(part) || device.regions[part].material.lamination > 0.0))
      return false;
  }
  return !device.boundary && device.edges.empty() && norm(place_of(device.applied_field)) == 0 &&
         std::ranges::count(device.planes, motion.axis, &SymmetryPlane::axis) == 0;
}

Box band_box(const TransientProblem& problem, const Travel& travel) {
  const Box swept = swept_box(problem, travel);
  const Point margin =
      band_margin * body_box(problem.device, *problem.motion).diagonal() * Point{1, 1};
  return {swept.low - margin, swept.high + margin};
}

}  // namespace

void check(const TransientProblem& problem, const Travel& travel) {
  if (!problem.motion) return;
  static_cast<void>(free_position(problem, travel));
  const Box band = band_box(problem, travel);
  for (const Quantity& quantity : problem.quantities)
    check_quantity_in_motion(problem, quantity, band);
}

DeviceMesher::DeviceMesher(const TransientProblem& problem, const Travel& travel, double accuracy)
    : position_(problem.motion ? meshing_position(problem, travel) : 0),
      device_(problem.motion ? moved(problem.device, *problem.motion, position_) : problem.device),
      quantities_(problem.quantities) {
  check(problem, travel);
  Box far = far_box(device_, extent_of(device_, quantities_), accuracy);
  const Box band = problem.motion ? band_box(problem, travel) : Box();
  BodyPath path;
  if (const auto& motion = problem.motion) {
    quantities_.push_back(motion->force());
    far.include(far_box(device_, band, 1));
    path = {motion->is_rotation, motion->axis, device_.unit * across(place_of(motion->pivot), 2)};
  }
  const Layout& layout = layout_.emplace(device_, quantities_, far);
  const std::vector<Medium<Dual>> media = media_of(layout);
  const auto base = BaseMesh::make(
      layout, [&](int first, int second) { return same_matter(media[first], media[second]); },
      accuracy);
  const auto placement =
      base->place(layout.drawing(), find_motion(layout.drawing(), layout.marks()), 0);
  if (!placement) throw SimulationError("the mesh has a folded cell. Look for a sliver");
  placement_ = *placement;
  const Triangles& triangles = base->triangles();
  space_ = std::make_unique<Space>(
      base,
      RefinedMesh<2>(triangles.points, triangles.corners, base->vertex_count(), triangles.twins),
      layout);
  find_owners(problem, band);
  functionals_ = functionals_of(layout, media, quantities_);
  for (std::size_t index = 0; index < quantities_.size() && !problem.motion; ++index) {
    if (quantities_[index].is_mechanical())
      functionals_[index].displacement =
          virtual_displacement(layout, quantities_[index], *base, placement_.parts);
  }
  std::vector<Medium<double>> plain = to_fixed<double>(media, -1);
  const AppliedField<double> applied = plain.back().applied;
  for (Medium<double>& medium : plain) medium.applied = {};
  meshed_.emplace(
      MeshedDevice{{mapping(), std::move(plain), robin_conditions<double>(layout, -1)},
                   applied,
                   RigidMesh(mapping(), owners_, path),
                   {},
                   {},
                   0,
                   device_.copies(),
                   problem.motion && has_only_currents_round_body(device_, *problem.motion)});
  // Conductors that touch only at a stop are not joined.
  read_conduction(problem.motion
                      ? moved(problem.device, *problem.motion, free_position(problem, travel))
                      : device_,
                  *meshed_);
}

Mapping<double> DeviceMesher::mapping() const {
  return {space_.get(), device_.is_axisymmetric(), device_.depth.val() * device_.unit,
          space_->interpolate_from_base(placement_.nodes, device_.unit), placement_.parts};
}

/// Conductors are joined as in an alternating field.
void DeviceMesher::read_conduction(const Device& free_device, MeshedDevice& meshed) const {
  using harmonic::Circuit;
  const Circuit circuit(
      Layout(free_device, {}, far_box(free_device, extent_of(free_device, {}), 1)));
  const auto coils = static_cast<int>(device_.coils.size());
  const int first_drive = Circuit::current_of(coils);
  meshed.drives = circuit.size() - first_drive;
  meshed.solid_turns.assign(coils, std::vector<double>(meshed.drives));
  for (const harmonic::MaterialLaw<double>& law : circuit.laws<double>(-1)) {
    const harmonic::Conductor<double>& own = law.conductor;
    meshed.conduction.push_back({own.conductivity, 0, own.current_density.real, -1,
                                 own.turn_density,
                                 own.drive >= first_drive ? own.drive - first_drive : -1});
  }
  for (int part = 0; part < device_.air(); ++part) {
    const Material& material = device_.regions[part].material;
    meshed.conduction[part].lamination =
        material.conductivity.val() * std::pow(device_.unit * material.lamination.val(), 2) / 12;
  }
  for (int coil = 0; coil < coils; ++coil) {
    for (const int part : device_.coils[coil].regions)
      meshed.conduction[part].coil = device_.coils[coil].is_solid ? -1 : coil;
    for (const auto& [row, column, factor] : circuit.terms()) {
      if (row >= first_drive && column == Circuit::current_of(coil))
        meshed.solid_turns[coil][row - first_drive] -= factor.real.val();
    }
  }
}

void DeviceMesher::find_owners(const TransientProblem& problem, const Box& swept) {
  using enum RigidMesh::Owner;
  const BaseMesh& base = *space_->base();
  owners_.assign(base.cells().size(), stator);
  for (std::size_t cell = 0; cell < owners_.size() && problem.motion; ++cell) {
    const int part = placement_.parts[cell];
    Box box;
    for (const int node : base.cells()[cell].nodes) box.include(placement_.nodes[node]);
    if (is_like_air(device_, part) ? box.touches(swept, 0) : problem.motion->moves(part))
      owners_[cell] = is_like_air(device_, part) ? band : body;
  }
  for (const Space::BoundaryFace& face : space_->robin_edges()) {
    if (owners_[face.cell] == band) owners_[face.cell] = stator;
  }
}

void DeviceMesher::refine(std::vector<double> excess) {
  space_ =
      std::make_unique<Space>(space_->base(), space_->mesh().refined(std::move(excess)), *layout_);
  static_cast<Mapping<double>&>(meshed_->domain) = mapping();
  meshed_->mesh = RigidMesh(meshed_->domain, owners_, meshed_->mesh.path);
}

}  // namespace fluxmap::fem::plane::transient
