#include "fem/physics/magnetostatics_2d/field.h"

#include <fmt/format.h>

#include <algorithm>

#include "fem/mesh/2d/arc_defects.h"
#include "fem/output/field_picture.h"
#include "fem/physics/magnetostatic_field.h"
#include "fem/physics/magnetostatics_2d/body.h"
#include "fem/physics/magnetostatics_2d/derivatives.h"
#include "fem/physics/magnetostatics_2d/newton.h"
#include "fem/physics/magnetostatics_2d/robin_terms.h"
#include "fem/physics/magnetostatics_2d/warm_start.h"

namespace fluxmap::fem::plane {
namespace {

constexpr int max_unknowns = 3'000'000;
// Newton's last step squares these, so the loose one is enough to plan the next mesh.
constexpr double loose_newton = 1e-2;
constexpr double tight_newton = 1e-6;
// A point value on a sharp corner never settles; refinement for it ends at this fraction of the
// extent.
constexpr double smallest_corner_cell = 1e-3;

class PlaneField : public MagnetostaticField {
 public:
  PlaneField(const Device& device, std::span<const Quantity> quantities, const Task& task,
             WarmStart warm_start)
      : MagnetostaticField(device, task),
        device_(&device),
        quantities_(quantities),
        task_(&task),
        warm_start_(std::move(warm_start)) {}

  bool morph_mesh() override {
    if (!warm_start_.space) return false;
    Box both = extent_of(*device_, quantities_);
    both.include(warm_start_.extent);
    if (both.diagonal() > 2 * warm_start_.extent.diagonal()) return false;
    lay_out();
    if (!place(*warm_start_.space->base())) return false;
    make_functionals();
    return true;
  }

  void make_mesh() override { make_mesh_for(task_->accuracy); }

  bool move_cut_out(double factor) override {
    constexpr double finest_cut = 1e-7;  // beyond it, Gmsh's cells differ too much in size
    const double power = device_->is_axisymmetric() ? 3 : 2;
    const double present = std::pow(
        far_box(*device_, warm_start_.extent, 1).diagonal() / warm_start_.far.diagonal(), power);
    if (present < 2 * finest_cut) return false;
    newton_.reset();
    make_mesh_for(std::max(present / factor, finest_cut));
    return true;
  }

  void make_mesh_for(double accuracy_of_cut) {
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
    warm_start_.system = std::make_shared<SymmetricSystem>(*warm_start_.space);
    warm_start_.potential.assign(warm_start_.space->size(), 0);
    warm_start_.parts.clear();
    make_functionals();
  }

  void refine(std::vector<double> excess, double /*factor*/) override {
    const Space& space = *warm_start_.space;
    RefinedMesh<2> mesh = space.mesh().refined(std::move(excess));
    if (2 * std::ssize(mesh.cells()) > max_unknowns) {
      throw MeshLimitExceeded(
          fmt::format("the limit is {}. Raise `accuracy`, or look for iron that touches other "
                      "iron at a single point",
                      max_unknowns));
    }
    newton_.reset();
    auto finer = std::make_shared<Space>(space.base(), std::move(mesh), *layout_);
    warm_start_.potential = finer->prolong(space, warm_start_.potential);
    warm_start_.space = std::move(finer);
    warm_start_.system.reset();  // before the next one, to bound the memory
    warm_start_.system = std::make_shared<SymmetricSystem>(*warm_start_.space);
  }

  bool solve(bool may_be_rough) override {
    if (!newton_) {
      const Space& space = *warm_start_.space;
      domain_ = {{&space, device_->is_axisymmetric(), device_->depth.val() * device_->unit,
                  space.interpolate_from_base(placement_->nodes, device_->unit), warm_start_.parts},
                 to_fixed<double>(media_, -1),
                 robin_conditions<double>(*layout_, -1)};
      newton_.emplace(domain_, *warm_start_.system);
    }
    const bool is_rough = may_be_rough && !newton_->is_linear();
    factorisations_ +=
        newton_->solve(warm_start_.potential, is_rough ? loose_newton : tight_newton);
    analyses_ = OutputEvaluator(domain_, *warm_start_.system, warm_start_.potential,
                                {near_box(), inner_half()}, to_fixed<FixedDual>(media_, -1))
                    .analyse(functionals_);
    return !is_rough;
  }

  [[nodiscard]] const ErrorEstimate& error_estimate(std::size_t quantity) const override {
    return analyses_[quantity];
  }

  [[nodiscard]] std::optional<std::vector<double>> stuck_corner(
      std::size_t quantity) const override {
    const Space& space = *warm_start_.space;
    const Support& support = analyses_[quantity].support;
    const auto is_stuck = [&](const Support::Patch& patch) {
      const auto& corners = space.mesh().cells()[patch.cell].corners;
      const double size =
          norm(space.mesh().points()[corners[0]] - space.mesh().points()[corners[1]]);
      return size < smallest_corner_cell * warm_start_.extent.diagonal() &&
             std::ranges::any_of(corners, [&](int point) { return space.base()->is_sharp(point); });
    };
    if (support.node < 0 || std::ranges::none_of(support.patches, is_stuck)) return std::nullopt;
    const Point place = 1 / device_->unit * domain_.nodes[support.node];
    return std::vector{place.x, place.y};
  }

  [[nodiscard]] std::string caveat(std::size_t quantity) const override {
    return functionals_[quantity].caveat;
  }

  [[nodiscard]] std::optional<std::vector<double>> point_contact() const override {
    const std::optional<Point> contact = find_point_contact(*layout_, media_);
    if (!contact) return std::nullopt;
    return std::vector{contact->x, contact->y};
  }

  [[nodiscard]] std::vector<double> fractions_beyond_table() const override {
    std::vector<double> fractions(media_.size());
    double whole = 0;
    for (int cell = 0; cell < warm_start_.space->cell_count(); ++cell) {
      const Medium<double>& medium = domain_.medium(cell);
      for (const ShapeTable& shapes : element().quadrature) {
        const MappedPoint<double> at = domain_.frame(cell, shapes);
        const Point flux_density = domain_.flux_density(warm_start_.potential, cell, at, shapes);
        const double field = norm(medium.field(flux_density, at.position));
        if (medium.is_magnetic || norm(medium.applied.flux_density) == 0)
          whole += at.volume * norm(flux_density) * field;
        if (medium.curve == nullptr) continue;
        fractions[domain_.part(cell)] += at.volume * medium.curve->coenergy_in_doubt(field);
      }
    }
    for (double& fraction : fractions) fraction /= whole;
    return fractions;
  }

  [[nodiscard]] std::vector<double> fractions_past_knee() const override {
    std::vector<double> fractions(media_.size());
    const std::vector<Dual> volumes = layout_->volumes();
    for (int cell = 0; cell < warm_start_.space->cell_count(); ++cell) {
      const Medium<double>& medium = domain_.medium(cell);
      if (medium.magnet.knee == 0) continue;
      for (const ShapeTable& shapes : element().quadrature) {
        const MappedPoint<double> at = domain_.frame(cell, shapes);
        const Point field = medium.field(
            domain_.flux_density(warm_start_.potential, cell, at, shapes), at.position);
        fractions[domain_.part(cell)] +=
            at.volume / volumes[domain_.part(cell)].val() *
            medium.magnet.past_knee(dot(field, medium.axis_at(at.position)));
      }
    }
    return fractions;
  }

  /// Twice the first-order change of each value if the edges took up their defects. That costs as
  /// much as a gradient, so it is left out where it cannot matter.
  [[nodiscard]] std::vector<double> arc_errors() const override {
    const ArcDefects defects =
        find_arc_defects(*warm_start_.space->base(), layout_->drawing(), placement_->nodes);
    if (std::ranges::all_of(analyses_, [&](const AdjointSolution& analysis) {
          return defects.largest * analysis.estimate.absolute_sum <= analysis.estimate.error;
        }))
      return {};
    std::vector<double> errors;
    for (const FixedDual& change : differentiate(moving_domain(-1, {&defects.shifts, 1}), -1,
                                                 warm_start_.potential, functionals_, analyses_))
      errors.push_back(2 * std::abs(change.dx(0)));
    return errors;
  }

  [[nodiscard]] bool has_derivatives() const override {
    return task_->variables > 0 && !motion_.topology_changes;
  }

  [[nodiscard]] std::vector<FixedDual> derivatives(int first) const override {
    return differentiate(moving_domain(first, std::span(placement_->velocities).subspan(first)),
                         first, warm_start_.potential, functionals_, analyses_);
  }

  void write_field() const override {
    const Space& space = *warm_start_.space;
    std::vector<CellField<2>> cells(space.cell_count());
    for (int cell = 0; cell < space.cell_count(); ++cell) {
      cells[cell].region = (domain_.part(cell) + 1) % (device_->air() + 1);
      for (int node = 0; node < cell_nodes; ++node) {
        const ShapeTable& shapes = element().nodes.at(node);
        const MappedPoint<double> at = domain_.frame(cell, shapes);
        const Shape potential = interpolate(warm_start_.potential, space.nodes(cell), shapes);
        cells[cell].positions.at(node) = lift(1 / device_->unit * at.position, 2, 0.0);
        cells[cell].potential.at(node) =
            at.out_of_plane_length * (potential.value + domain_.medium(cell).applied.potential(
                                                            at.position, domain_.is_axisymmetric));
        cells[cell].flux_density.at(node) =
            lift(domain_.flux_density(warm_start_.potential, cell, at, shapes), 2, 0.0);
      }
    }
    const Box3 extent{lift(layout_->extent().low, 2, 0.0), lift(layout_->extent().high, 2, 0.0)};
    write_field_files(task_->field_file, *device_, extent, cells);
  }

  [[nodiscard]] std::map<std::string, long> statistics() const override {
    return {{"unknowns", warm_start_.space->size()}, {"factorisations", factorisations_}};
  }

  std::any take_warm_start() override { return std::move(warm_start_); }

 private:
  [[nodiscard]] Box near_box() const {
    const Point margin = 0.25 * layout_->extent().diagonal() * Point{1, 1};
    return {device_->unit * (layout_->extent().low - margin),
            device_->unit * (layout_->extent().high + margin)};
  }

  /// The field of a net current is no dipole's, and the cut does not reflect it.
  [[nodiscard]] std::optional<Box> inner_half() const {
    if (device_->boundary || grows_without_bound(*layout_, media_)) return std::nullopt;
    const Point quarter = 0.25 * (warm_start_.far.high - warm_start_.far.low);
    return Box{device_->unit * (warm_start_.far.low + quarter),
               device_->unit * (warm_start_.far.high - quarter)};
  }

  void lay_out() {
    layout_.emplace(*device_, quantities_, warm_start_.far);
    media_ = media_of(*layout_);
    check_quantities(*layout_, media_, quantities_);
    motion_ = find_motion(layout_->drawing(), layout_->marks());
  }

  bool place(const BaseMesh& mesh) {
    placement_ = mesh.place(layout_->drawing(), motion_, has_derivatives() ? task_->variables : 0);
    return placement_.has_value();
  }

  void make_functionals() {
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

  [[nodiscard]] Domain<FixedDual> moving_domain(int first,
                                                std::span<const std::vector<Point>> of_base) const {
    const Space& space = *warm_start_.space;
    Domain<FixedDual> moving{{&space,
                              domain_.is_axisymmetric,
                              to_fixed<FixedDual>(device_->depth, first) * device_->unit,
                              {},
                              warm_start_.parts},
                             to_fixed<FixedDual>(media_, first),
                             robin_conditions<FixedDual>(*layout_, first)};
    moving.nodes.reserve(space.size());
    for (const Point& node : domain_.nodes) moving.nodes.push_back({node.x, node.y});
    for (int index = 0; index < dual_width && index < std::ssize(of_base); ++index) {
      const auto velocities = space.interpolate_from_base(of_base[index], device_->unit);
      for (int node = 0; node < space.size(); ++node) {
        moving.nodes[node].x.fastAccessDx(index) = velocities[node].x;
        moving.nodes[node].y.fastAccessDx(index) = velocities[node].y;
      }
    }
    return moving;
  }

  const Device* device_;
  std::span<const Quantity> quantities_;
  const Task* task_;
  WarmStart warm_start_;
  std::optional<Layout> layout_;
  std::vector<Medium<Dual>> media_;
  ArrangementMotion motion_;
  std::optional<BaseMesh::Placement> placement_;
  std::vector<Functional> functionals_;
  Domain<double> domain_;
  std::optional<Newton> newton_;
  std::vector<AdjointSolution> analyses_;
  int factorisations_ = 0;
};

}  // namespace

std::unique_ptr<Discretisation> discretise(const Device& device,
                                           std::span<const Quantity> quantities, const Task& task,
                                           const std::any& warm_start) {
  return std::make_unique<PlaneField>(
      device, quantities, task,
      warm_start.has_value() ? std::any_cast<WarmStart>(warm_start) : WarmStart());
}

void check(const Device& device, std::span<const Quantity> quantities) {
  const Layout layout(device, quantities, far_box(device, extent_of(device, quantities), 1));
  check_quantities(layout, media_of(layout), quantities);
}

}  // namespace fluxmap::fem::plane
