#include "fem/solver.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "core/text_file.h"
#include "fem/derivatives.h"
#include "fem/field_file.h"
#include "fem/marking.h"
#include "fem/newton.h"

namespace fluxmap::fem {
namespace {

constexpr int most_unknowns = 3'000'000;
constexpr int most_passes = 40;
// Newton's last step squares these, so the loose one is enough to plan the next mesh.
constexpr double loose_newton = 1e-2;
constexpr double tight_newton = 1e-6;
// A point value on a sharp corner never settles; refinement for it ends at this share of the
// extent.
constexpr double smallest_corner_cell = 1e-3;

/// One evaluation: from the device to its quantities.
class FieldRun {
 public:
  FieldRun(const Device& device, std::span<const Quantity> quantities, const Task& task,
           Solver::Memory memory)
      : device_(&device), quantities_(quantities), task_(&task), memory_(std::move(memory)) {}

  Solution solve() {
    solution_.remeshed = !morph_mesh();
    if (solution_.remeshed) make_mesh();
    make_functionals();
    adapt(false, !solution_.remeshed);
    if (task_->finer && !factors_.empty()) {
      const double worst = std::max(std::ranges::max(factors_), 1e-300);
      for (double& factor : factors_) factor *= 1.5 / worst;
      adapt(true, true);
    }
    collect_results();
    if (!task_->field_file.empty()) write_field();
    return solution_;
  }

  Solver::Memory& memory() { return memory_; }

 private:
  void lay_out() {
    layout_.emplace(*device_, quantities_, memory_.far);
    media_ = media_of(*layout_);
    check_quantities(*layout_, media_, quantities_);
    motion_ = find_motion(layout_->drawing(), layout_->marks());
    solution_.has_derivatives = task_->variables > 0 && !motion_.tears;
  }

  bool place(const BaseMesh& mesh) {
    placement_ =
        mesh.place(layout_->drawing(), motion_, solution_.has_derivatives ? task_->variables : 0);
    return placement_.has_value();
  }

  bool morph_mesh() {
    if (!memory_.space) return false;
    Box both = extent_of(*device_, quantities_);
    both.include(memory_.extent);
    if (both.diagonal() > 2 * memory_.extent.diagonal()) return false;
    lay_out();
    return place(*memory_.space->base());
  }

  void make_mesh() {
    memory_.extent = extent_of(*device_, quantities_);
    memory_.far = far_box(*device_, memory_.extent, task_->accuracy);
    lay_out();
    const auto base = BaseMesh::make(*layout_, media_, task_->accuracy);
    if (!place(*base)) throw SimulationError("the mesh has a folded cell. Look for a sliver");
    memory_.space = std::make_shared<Space>(base, RefinedMesh(*base), *layout_);
    memory_.potential.assign(memory_.space->size(), 0);
    memory_.parts.clear();
  }

  void make_functionals() {
    if (memory_.parts != placement_->parts) {
      memory_.parts = placement_->parts;
      memory_.displacements.clear();
      for (const Quantity& quantity : quantities_) {
        memory_.displacements.push_back(
            quantity.is_mechanical() ? virtual_displacement(*layout_, media_, quantity,
                                                            *memory_.space->base(), memory_.parts)
                                     : std::vector<double>());
      }
    }
    functionals_ = functionals_of(*layout_, media_, quantities_);
    for (std::size_t index = 0; index < functionals_.size(); ++index)
      functionals_[index].displacement = memory_.displacements[index];
  }

  /// From the present mesh, or from the next finer one, until the errors are small enough.
  void adapt(bool refines_first, bool likely_last) {
    for (int pass = refines_first ? 0 : -1; true; ++pass) {
      if (pass >= 0) refine(pass);
      if (solve_on_mesh(likely_last)) return;
      likely_last = false;
    }
  }

  /// Returns whether the mesh is fine enough.
  bool solve_on_mesh(bool likely_last) {
    const Space& space = *memory_.space;
    domain_ = {&space,
               device_->is_axisymmetric(),
               device_->depth.val() * device_->unit,
               space.carry(placement_->nodes, device_->unit),
               narrow<double>(media_, -1),
               memory_.parts};
    Newton newton(domain_);
    const auto iterate = [&](double tolerance) {
      newton.solve(memory_.potential, tolerance);
      analyses_ = Analyser(domain_, memory_.potential).analyse(functionals_);
      return judge_errors();
    };
    const bool is_exact = likely_last || newton.is_linear();
    const bool is_enough =
        is_exact ? iterate(tight_newton) : iterate(loose_newton) && iterate(tight_newton);
    solution_.factorisations += newton.factorisations();
    return is_enough;
  }

  [[nodiscard]] bool is_stuck_on_corner(const Analysis& analysis) const {
    const Space& space = *memory_.space;
    if (analysis.support.node < 0) return false;
    return std::ranges::any_of(analysis.support.patches, [&](const Support::Patch& patch) {
      const auto& corners = space.mesh().cells()[patch.cell].corners;
      const double size =
          norm(space.mesh().points()[corners[0]] - space.mesh().points()[corners[1]]);
      return size < smallest_corner_cell * memory_.extent.diagonal() &&
             std::ranges::any_of(corners, [&](int point) { return space.base()->is_sharp(point); });
    });
  }

  bool judge_errors() {
    solution_.estimates.clear();
    solution_.warnings.clear();
    for (const Analysis& analysis : analyses_) solution_.estimates.push_back(analysis.estimate);
    factors_ = task_->rule(solution_.estimates);
    for (std::size_t index = 0; index < factors_.size(); ++index) {
      std::string caveat = functionals_[index].caveat;
      if (factors_[index] > 1 && is_stuck_on_corner(analyses_[index])) {
        factors_[index] = 0;
        const Point place = 1 / device_->unit * domain_.nodes[analyses_[index].support.node];
        caveat = fmt::format(
            "B has no limit at the sharp corner near ({:.4g}, {:.4g}), so this value depends on "
            "the mesh. Round the corner, or use mean_B",
            place.x, place.y);
      }
      if (caveat.empty()) continue;
      Estimate& estimate = solution_.estimates[index];
      estimate.error = std::max(estimate.error, std::abs(estimate.value));
      solution_.warnings.push_back(quantities_[index].origin.key + ": " + caveat);
    }
    return std::ranges::all_of(factors_, [](double factor) { return factor <= 1; });
  }

  void refine(int pass) {
    const Space& space = *memory_.space;
    std::vector<double> excess(space.cell_count());
    for (std::size_t index = 0; index < factors_.size(); ++index) {
      // An error that is nearly too large would only call for one more pass.
      if (factors_[index] > 0.7) mark_cells(analyses_[index], factors_[index], excess);
    }
    RefinedMesh mesh = space.mesh().refined(std::move(excess));
    if (pass == most_passes || 2 * std::ssize(mesh.cells()) > most_unknowns) {
      const auto worst = std::ranges::max_element(factors_) - factors_.begin();
      throw SimulationError(fmt::format(
          "{} is still {:.2g} times less accurate than asked at {} unknowns. Raise `accuracy`, or "
          "look for iron that touches other iron at a single point",
          quantities_[worst].origin.key, factors_[worst], space.size()));
    }
    auto finer = std::make_shared<Space>(space.base(), std::move(mesh), *layout_);
    memory_.potential = finer->prolong(space, memory_.potential);
    memory_.space = std::move(finer);
  }

  [[nodiscard]] Domain<Tangent> moving_domain(int first) const {
    const Space& space = *memory_.space;
    Domain<Tangent> moving{&space,
                           domain_.is_axisymmetric,
                           narrow<Tangent>(device_->depth, first) * device_->unit,
                           {},
                           narrow<Tangent>(media_, first),
                           memory_.parts};
    moving.nodes.reserve(space.size());
    for (const Point& node : domain_.nodes) moving.nodes.push_back({node.x, node.y});
    for (int index = 0; index < tangent_width && first + index < task_->variables; ++index) {
      const auto velocities = space.carry(placement_->velocities[first + index], device_->unit);
      for (int node = 0; node < space.size(); ++node) {
        moving.nodes[node].x.fastAccessDx(index) = velocities[node].x;
        moving.nodes[node].y.fastAccessDx(index) = velocities[node].y;
      }
    }
    return moving;
  }

  void collect_results() {
    solution_.unknowns = memory_.space->size();
    // No refinement lessens what the cut through open space and the first mesh's arcs cost.
    for (Estimate& estimate : solution_.estimates)
      estimate.error += cut_off_share * task_->accuracy * std::abs(estimate.value);
    if (const auto contact = find_point_contact(*layout_, media_)) {
      solution_.warnings.push_back(
          fmt::format("linear iron touches iron only at the point ({:g}, {:g}), so the results "
                      "depend on the mesh. Give the contact a width, or leave a gap",
                      contact->x, contact->y));
    }
    const int variables = solution_.has_derivatives ? task_->variables : 0;
    for (const Analysis& analysis : analyses_) {
      solution_.values.emplace_back(variables, analysis.estimate.value);
    }
    for (int first = 0; first < variables; first += tangent_width) {
      const std::vector<Tangent> slopes =
          differentiate(moving_domain(first), first, memory_.potential, functionals_, analyses_);
      for (std::size_t quantity = 0; quantity < slopes.size(); ++quantity) {
        for (int index = 0; index < tangent_width && first + index < variables; ++index) {
          solution_.values[quantity].fastAccessDx(first + index) = slopes[quantity].dx(index);
        }
      }
    }
  }

  void write_field() const {
    const Space& space = *memory_.space;
    std::vector<CellField> cells(space.cell_count());
    for (int cell = 0; cell < space.cell_count(); ++cell) {
      cells[cell].region = (domain_.part(cell) + 1) % (device_->air() + 1);
      for (int node = 0; node < cell_nodes; ++node) {
        const ShapeTable& shapes = element().nodes.at(node);
        const Frame<double> at = domain_.frame(cell, shapes);
        const Shape potential = interpolate(memory_.potential, space.nodes(cell), shapes);
        cells[cell].positions.at(node) = 1 / device_->unit * at.position;
        cells[cell].flux_function.at(node) = at.girth * potential.value;
        cells[cell].flux_density.at(node) = at.curl(potential);
      }
    }
    write_text_file(task_->field_file, to_vtu(cells));
  }

  const Device* device_;
  std::span<const Quantity> quantities_;
  const Task* task_;
  Solver::Memory memory_;
  std::optional<Layout> layout_;
  std::vector<Medium<Dual>> media_;
  DrawingMotion motion_;
  std::optional<BaseMesh::Placement> placement_;
  std::vector<Functional> functionals_;
  Domain<double> domain_;
  std::vector<Analysis> analyses_;
  std::vector<double> factors_;
  Solution solution_;
};

}  // namespace

void check(const Device& device, std::span<const Quantity> quantities) {
  const Layout layout(device, quantities, far_box(device, extent_of(device, quantities), 1));
  check_quantities(layout, media_of(layout), quantities);
}

Solution Solver::solve(const Device& device, std::span<const Quantity> quantities,
                       const Task& task) {
  FieldRun run(device, quantities, task, memory_);
  Solution solution = run.solve();
  memory_ = std::move(run.memory());
  return solution;
}

}  // namespace fluxmap::fem
