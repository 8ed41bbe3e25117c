#include "fem/physics/magnetostatics_3d/field.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/system/parallel.h"
#include "fem/output/field_picture.h"
#include "fem/parallel/memory_limit.h"
#include "fem/parallel/memory_reservation.h"
#include "fem/parallel/ranks.h"
#include "fem/physics/magnetostatic_field.h"
#include "fem/physics/magnetostatics_3d/checks.h"
#include "fem/physics/magnetostatics_3d/derivatives.h"
#include "fem/physics/magnetostatics_3d/newton.h"
#include "fem/physics/magnetostatics_3d/warm_start.h"

namespace fluxmap::fem::solid {
namespace {

// Newton's last step leaves a thirtieth of these.
constexpr double rough_newton = 1e-2;
constexpr double exact_newton = 3e-5;
// An adjoint needs less for the estimate of an error than for a derivative.
constexpr double rough_adjoint = 3e-3;
constexpr double exact_adjoint = 1e-6;
// A point value on a sharp edge never settles; refinement for it ends at this fraction of the
// extent.
constexpr double smallest_corner_cell = 1e-2;

// Times the accuracy to the power of -3/4.
constexpr double min_unknowns = 100;

class SolidField : public MagnetostaticField {
 public:
  SolidField(const Device& device, std::span<const Quantity> quantities, const Task& task,
             WarmStart warm_start)
      : MagnetostaticField(device, task),
        device_(&device),
        quantities_(quantities),
        task_(&task),
        warm_start_(std::move(warm_start)) {}

  bool morph_mesh() override {
    if (!warm_start_.space) return false;
    Box3 both = extent_in_space(*device_, quantities_);
    both.include(warm_start_.extent);
    if (both.diagonal() > 1.5 * warm_start_.extent.diagonal()) return false;
    lay_out();
    return place(*warm_start_.space->base());
  }

  void make_mesh() override {
    // Not even a lone coil gets by with fewer, and a mesh for such an accuracy is slow to make.
    check_memory(min_unknowns * std::pow(task_->accuracy, -0.75), 0);
    warm_start_ = {};
    warm_start_.extent = extent_in_space(*device_, quantities_);
    warm_start_.far = far_box(*device_, warm_start_.extent, task_->accuracy);
    lay_out();
    const auto base = BaseMesh::make(*layout_, task_->accuracy);
    check_contacts(*layout_, *base, quantities_);
    check_memory(1.5 * static_cast<double>(base->cells().size()), 0);
    for (const Quantity& quantity : quantities_) {
      warm_start_.displacements.push_back(quantity.is_mechanical()
                                              ? virtual_displacement(*device_, *base, quantity)
                                              : std::vector<double>());
    }
    if (!place(*base)) throw SimulationError("the mesh has a folded cell. Look for a sliver");
    const int marks = base->marked().empty() ? 0 : std::ranges::max(base->marked()) + 1;
    warm_start_.space =
        std::make_shared<Space>(base, RefinedMesh<3>(base->points(), base->corners(), marks));
    warm_start_.potential.resize(warm_start_.space->size());
    warm_start_.adjoints.resize(quantities_.size());
  }

  void refine(std::vector<double> excess, double factor) override {
    const Space& space = *warm_start_.space;
    // At best, the error falls with the unknowns to the power of 4/3. On a coarse mesh the estimate
    // falls faster, as refinement finds the few places that matter; a tenth allows for that.
    check_memory(space.size() * std::pow(std::max(1.0, factor / 10), 0.75), space.size());
    RefinedMesh<3> mesh = space.mesh().refined(std::move(excess));
    check_memory(1.0 * space.size() / space.cell_count() * static_cast<double>(mesh.cells().size()),
                 space.size());
    is_likely_last_ = factor < 3;
    newton_.reset();
    analyses_.clear();
    auto finer = std::make_shared<Space>(space.base(), std::move(mesh));
    warm_start_.potential = finer->prolong(space, warm_start_.potential);
    for (std::vector<double>& adjoint : warm_start_.adjoints)
      adjoint = finer->prolong(space, adjoint);
    warm_start_.space = std::move(finer);
  }

  bool solve(bool may_be_rough) override {
    const ThreadTeam team;
    may_be_rough &= !is_likely_last_;
    if (!newton_) {
      domain_.space = warm_start_.space.get();
      newton_.emplace(domain_);
      if (std::exchange(is_first_mesh_, false))
        newton_->predict(warm_start_.potential, std::exchange(warm_start_.steel_fields, {}));
    }
    newton_->solve(warm_start_.potential, may_be_rough ? rough_newton : exact_newton);
    const Point3 quarter = 0.25 * (warm_start_.far.high - warm_start_.far.low);
    const OutputEvaluator analyser(domain_, warm_start_.potential, newton_->equations(),
                                   {device_->unit * (warm_start_.far.low + quarter),
                                    device_->unit * (warm_start_.far.high - quarter)});
    const double tolerance = !may_be_rough && has_derivatives() ? exact_adjoint : rough_adjoint;
    analyses_.clear();
    for (std::size_t index = 0; index < functionals_.size(); ++index) {
      analyses_.push_back(
          analyser.analyse(functionals_[index], warm_start_.adjoints[index], tolerance));
      const std::vector<double>& adjoint = warm_start_.adjoints[index] = analyses_.back().adjoint;
      // This takes out, to first order, what is left of Newton's error.
      analyses_.back().estimate.value +=
          std::inner_product(adjoint.begin(), adjoint.end(), newton_->residual().begin(), 0.0);
    }
    return !may_be_rough;
  }

  [[nodiscard]] const ErrorEstimate& error_estimate(std::size_t quantity) const override {
    return analyses_[quantity];
  }

  [[nodiscard]] std::optional<std::vector<double>> stuck_corner(
      std::size_t quantity) const override {
    const Space& space = *warm_start_.space;
    const std::vector<Support::Patch>& patches = analyses_[quantity].support.round_point;
    if (patches.empty()) return std::nullopt;
    const std::vector<bool> is_sharp = find_sharp_points(*device_, *space.base());
    for (const auto& [cell, points] : patches) {
      const auto& shape = space.mesh().cells()[cell];
      const auto is_on_edge = [&](const Point3& inside) {
        const auto fractions = barycentric(inside);
        int ends = 0;
        for (int corner = 0; corner < 4; ++corner) {
          if (fractions.at(corner) > 0)
            ends += is_sharp[space.base()->corners()[shape.base].at(corner)] ? 1 : 3;
        }
        return ends <= 2;
      };
      const double size =
          norm(space.mesh().points()[shape.corners[0]] - space.mesh().points()[shape.corners[1]]);
      // A peak's place is only known to a cell, but a probe's is exact.
      const bool is_there = quantities_[quantity].is_peak()
                                ? std::ranges::any_of(shape.inside, is_on_edge)
                                : is_on_edge(shape.to_base(points.front().point));
      if (size > smallest_corner_cell * warm_start_.extent.diagonal() || !is_there) continue;
      const Point3 place = 1 / device_->unit * CellMap(domain_, cell).at(points.front()).position;
      return std::vector{place.x, place.y, place.z};
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<std::vector<double>> point_contact() const override {
    const std::optional<int> point = find_point_contact(*device_, *warm_start_.space->base());
    if (!point) return std::nullopt;
    const Point3& place = placement_->nodes[*point];
    return std::vector{place.x, place.y, place.z};
  }

  [[nodiscard]] std::vector<double> fractions_beyond_table() const override {
    std::vector<double> fractions(device_->air() + 1);
    double whole = 0;
    for (const int cell : warm_start_.space->numbering().own_cells) {
      const CellMap<double> map(domain_, cell);
      for (const ShapeTable& shapes : element().coarse_rule) {
        const MappedPoint<double> at = map.at(shapes);
        const Point3 field = map.field(warm_start_.potential, at, shapes);
        if (map.medium().is_magnetic || norm(map.medium().applied) == 0)
          whole += at.volume * norm(map.medium().flux_density(field, at.position)) * norm(field);
        if (const BhCurve* curve = map.medium().curve)
          fractions[warm_start_.space->part(cell)] +=
              at.volume * curve->coenergy_in_doubt(norm(field));
      }
    }
    sum_over_ranks(fractions);
    whole = sum_over_ranks(whole);
    for (double& fraction : fractions) fraction /= whole;
    return fractions;
  }

  [[nodiscard]] std::vector<double> fractions_past_knee() const override {
    std::vector<double> fractions(device_->air() + 1);
    for (const int cell : warm_start_.space->numbering().own_cells) {
      const Magnet<double>& magnet = domain_.medium(cell).magnet;
      if (magnet.knee == 0) continue;
      const CellMap<double> map(domain_, cell);
      const int part = warm_start_.space->part(cell);
      for (const ShapeTable& shapes : element().fine_rule) {
        const MappedPoint<double> at = map.at(shapes);
        fractions[part] += at.volume / layout_->volumes()[part].val() *
                           magnet.past_knee(dot(map.field(warm_start_.potential, at, shapes),
                                                magnet.axis_at(at.position.x, at.position.y)));
      }
    }
    sum_over_ranks(fractions);
    return fractions;
  }

  [[nodiscard]] double shape_error() const override {
    return warm_start_.space->base()->shape_error();
  }

  [[nodiscard]] bool has_derivatives() const override {
    return task_->variables > 0 && !placement_->topology_changes;
  }

  [[nodiscard]] std::vector<FixedDual> derivatives(int first) const override {
    Domain<FixedDual> moving{{domain_.space, {}}, to_fixed_media<FixedDual>(media_, first)};
    for (const Point3& node : domain_.nodes) moving.nodes.push_back(widen<FixedDual>(node));
    for (int index = 0; index < dual_width && first + index < task_->variables; ++index) {
      const std::vector<Point3>& velocities = placement_->velocities[first + index];
      for (std::size_t node = 0; node < velocities.size(); ++node) {
        for (int axis = 0; axis < 3; ++axis)
          moving.nodes[node][axis].fastAccessDx(index) = device_->unit * velocities[node][axis];
      }
    }
    return differentiate(moving, first, warm_start_.potential, functionals_, analyses_);
  }

  void write_field() const override {
    on_first_rank(
        [&] { write_field_files(task_->field_file, *device_, layout_->extent(), cell_fields()); });
  }

  [[nodiscard]] std::map<std::string, long> statistics() const override {
    const auto own_entries = static_cast<double>(newton_->equations().own_entries());
    return {{"unknowns", warm_start_.space->size()},
            {"newton_steps", newton_->steps()},
            {"iterations", newton_->equations().iterations()},
            {"ranks", rank_count()},
            {"matrix_entries", std::lround(sum_over_ranks(own_entries))},
            {"most_entries_on_a_rank", std::lround(max_over_ranks(own_entries))}};
  }

  std::any take_warm_start() override {
    warm_start_.steel_fields = newton_->steel_fields(warm_start_.potential);
    return std::move(warm_start_);
  }

 private:
  void lay_out() {
    layout_.emplace(*device_, quantities_, warm_start_.far);
    check_shapes(*layout_, quantities_);
  }

  bool place(const BaseMesh& mesh) {
    placement_ = mesh.place(*layout_, task_->variables);
    if (!placement_) return false;
    media_ = media_of(*device_, mesh.zones());
    domain_ = {{nullptr, placement_->nodes}, to_fixed_media<double>(media_, -1)};
    for (Point3& node : domain_.nodes) node = device_->unit * node;
    functionals_ = functionals_of(*layout_, mesh, quantities_);
    for (std::size_t index = 0; index < functionals_.size(); ++index)
      functionals_[index].displacement = warm_start_.displacements[index];
    return true;
  }

  [[nodiscard]] std::vector<CellField<3>> cell_fields() const {
    const Space& space = *warm_start_.space;
    std::vector<CellField<3>> cells(space.cell_count());
    for (int cell = 0; cell < space.cell_count(); ++cell) {
      const CellMap<double> map(domain_, cell);
      cells[cell].region = (space.part(cell) + 1) % (device_->air() + 1);
      for (int node = 0; node < cell_nodes; ++node) {
        const ShapeTable& shapes = element().nodes.at(node);
        const MappedPoint<double> at = map.at(shapes);
        cells[cell].positions.at(node) = 1 / device_->unit * at.position;
        cells[cell].potential.at(node) = warm_start_.potential[space.nodes(cell).at(node)];
        cells[cell].flux_density.at(node) = map.flux_density(warm_start_.potential, at, shapes);
      }
    }
    return cells;
  }

  MemoryReservation room_{1};
  const Device* device_;
  std::span<const Quantity> quantities_;
  const Task* task_;
  WarmStart warm_start_;
  std::optional<Layout> layout_;
  std::optional<Placement> placement_;
  std::vector<Medium<Dual>> media_;
  std::vector<Functional> functionals_;
  Domain<double> domain_;
  std::optional<Newton> newton_;
  std::vector<AdjointSolution> analyses_;
  bool is_first_mesh_ = true;
  bool is_likely_last_ = false;
};

}  // namespace

std::unique_ptr<Discretisation> discretise(const Device& device,
                                           std::span<const Quantity> quantities, const Task& task,
                                           const std::any& warm_start) {
  return std::make_unique<SolidField>(
      device, quantities, task,
      warm_start.has_value() ? std::any_cast<WarmStart>(warm_start) : WarmStart());
}

void check(const Device& device, std::span<const Quantity> quantities) {
  constexpr double roughly = 0.1;
  const Layout layout(device, quantities,
                      far_box(device, extent_in_space(device, quantities), roughly));
  check_shapes(layout, quantities);
  if (may_have_contacts(layout, quantities))
    check_contacts(layout, *BaseMesh::make(layout, roughly), quantities);
}

}  // namespace fluxmap::fem::solid
