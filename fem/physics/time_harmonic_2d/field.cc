#include "fem/physics/time_harmonic_2d/field.h"

#include <fmt/format.h>
#include "core/warnings.h"
#include "fem/output/field_picture.h"
#include "fem/physics/magnetostatics_2d/plane_discretisation.h"
#include "fem/physics/time_harmonic_2d/analysis.h"

namespace fluxmap::fem::plane::harmonic {
namespace {

/// Returns the media with that part of the currents which has a net current, if one has.
std::vector<Medium<Dual>> checked_media(const Layout& layout, const Circuit& circuit,
                                        std::span<const Quantity> quantities) {
  std::vector<Medium<Dual>> real = circuit.static_media(false);
  std::vector<Medium<Dual>> imag = circuit.static_media(true);
  check_quantities(layout, real, quantities);
  check_quantities(layout, imag, quantities);
  const bool has_net_imag = grows_without_bound(layout, imag);
  for (const Coil& coil : layout.device().coils) {
    if (coil.voltage && (has_net_imag || grows_without_bound(layout, real))) {
      throw InputError(coil.origin,
                       "the currents do not sum to zero, so in an open plane the inductance is "
                       "infinite. Add the return conductor, or set a boundary");
    }
  }
  return has_net_imag ? imag : real;
}

/// The motional term takes a region to stay where it is. That holds if it moves along its outline.
std::optional<int> part_that_leaves_its_place(const Layout& layout,
                                              std::span<const MaterialLaw<double>> laws) {
  for (const Arrangement::Piece& piece : layout.drawing().pieces()) {
    if (std::min(piece.left, piece.right) == Layer::nothing || piece.left == piece.right) continue;
    const Point tangent = piece.curve.tangent(0.25);
    for (const int part : {piece.left, piece.right}) {
      const Point across = laws[part].motional(layout.device().unit * piece.curve.at(0.25));
      if (std::abs(dot(across, tangent)) > 1e-3 * norm(across) * norm(tangent)) return part;
    }
  }
  return std::nullopt;
}

/// A moving winding, or any moving part if none of them conducts.
std::optional<int> part_that_moves_in_vain(const Device& device,
                                           std::span<const MaterialLaw<double>> laws) {
  std::optional<int> idle;
  bool any_conducts = false;
  for (int part = 0; part < device.air(); ++part) {
    const Conductor<double>& conductor = laws[part].conductor;
    if (norm(conductor.velocity) == 0 && conductor.angular_velocity == 0) continue;
    if (device.regions[part].induction.is_stranded) return part;
    any_conducts |= conductor.is_solid;
    idle = part;
  }
  return any_conducts ? std::nullopt : idle;
}

class HarmonicField : public PlaneDiscretisation {
 public:
  using PlaneDiscretisation::PlaneDiscretisation;

  bool solve(bool may_be_rough) override {
    const int nodes = warm_start().space->size();
    if (!newton_) {
      problem_ = {
          {mapping(), to_fixed<double>(media(), -1), robin_conditions<double>(layout(), -1)},
          circuit_->laws<double>(-1),
          &*circuit_};
      newton_.emplace(problem_);
      values_.assign(problem_.size(), 0);
      const std::vector<double>& parts = warm_start().potential;
      const bool alternates = problem_.laws.front().omega > 0;
      for (int node = 0; node < nodes; ++node)
        values_[node] = {parts[node], alternates ? parts[nodes + node] : 0};
    }
    const bool is_rough = may_be_rough && !newton_->is_linear();
    factorisations_ += newton_->solve(values_, newton_tolerance(is_rough));
    for (int node = 0; node < nodes; ++node) {
      warm_start().potential[node] = values_[node].real();
      warm_start().potential[nodes + node] = values_[node].imag();
    }
    const OutputEvaluator evaluator(problem_, *newton_, values_, {near_box(), inner_half()});
    analyses_.clear();
    for (std::size_t index = 0; index < quantities().size(); ++index)
      analyses_.push_back(evaluator.analyse(quantities()[index], functionals()[index]));
    return !is_rough;
  }

  void add_remarks(Solution& solution) const override {
    PlaneDiscretisation::add_remarks(solution);
    if (const std::optional<int> part = part_that_moves_in_vain(device(), problem_.laws)) {
      const Region& region = device().regions[*part];
      solution.warnings.push_back(located(
          region.origin,
          fmt::format("the motion of '{}' does nothing, since it acts only on eddy currents. "
                      "Give it to a solid region with a `conductivity`",
                      region.name)));
    }
    if (const std::optional<int> part = part_that_leaves_its_place(layout(), problem_.laws)) {
      const Region& region = device().regions[*part];
      solution.warnings.push_back(located(
          region.origin,
          fmt::format("'{}' moves across its own outline, but is solved as if it stayed in place. "
                      "That holds only where those edges lie far from the field",
                      region.name)));
    }
  }

  void write_field() const override {
    const Space& space = problem_.space();
    std::vector<CellField<2>> cells(space.cell_count());
    std::vector<Density> densities{{"current_density", "The current density", "|J|", "A/m^2"},
                                   {"loss_density", "The loss density", "loss", "W/m^3"}};
    for (int cell = 0; cell < space.cell_count(); ++cell) {
      const MaterialLaw<double>& law = problem_.law(cell);
      cells[cell].region = (problem_.domain.part(cell) + 1) % (device().air() + 1);
      for (int node = 0; node < cell_nodes; ++node) {
        const ShapeTable& shapes = element().nodes.at(node);
        const MappedPoint<double> at = problem_.domain.frame(cell, shapes);
        const PointField<double> point = problem_.field_at(values_, cell, at, shapes);
        const VectorPhasor<double> flux_density = law.whole_flux_density(point);
        cells[cell].positions.at(node) = lift(1 / device().unit * at.position, 2, 0.0);
        cells[cell].potential.at(node) =
            at.out_of_plane_length * law.whole_potential(point, at.position).real;
        // The third component makes its length the amplitude.
        cells[cell].flux_density.at(node) = lift(flux_density.real, 2, norm(flux_density.imag));
        densities[0].values.push_back(
            std::sqrt(law.current_density(point, at.position, at.out_of_plane_length).square()));
        densities[1].values.push_back(law.loss_density(point, at.position, at.out_of_plane_length));
      }
    }
    write_field_files(task().field_file, device(), drawn_extent(), cells, densities);
  }

  [[nodiscard]] std::map<std::string, long> statistics() const override {
    return {{"unknowns", warm_start().space->size()}, {"factorisations", factorisations_}};
  }

 private:
  std::vector<Medium<Dual>> read_media() override {
    newton_.reset();
    return checked_media(layout(), circuit_.emplace(layout()), quantities());
  }

  /// The warm start's potential is the real parts, and then the imaginary ones.
  void adopt_space(const Space* parent) override {
    WarmStart& state = warm_start();
    newton_.reset();
    if (parent == nullptr) return state.potential.assign(2UL * state.space->size(), 0);
    const std::vector<double> imag =
        state.space->prolong(*parent, std::span(state.potential).subspan(parent->size()));
    state.potential = state.space->prolong(*parent, state.potential);
    state.potential.insert(state.potential.end(), imag.begin(), imag.end());
  }

  /// Calls `visit(part, at, B, H)` at each quadrature point.
  template <class Visit>
  void for_each_point(const Visit& visit) const {
    for (int cell = 0; cell < problem_.space().cell_count(); ++cell) {
      const MaterialLaw<double>& law = problem_.law(cell);
      for (const ShapeTable& shapes : element().quadrature) {
        const MappedPoint<double> at = problem_.domain.frame(cell, shapes);
        const VectorPhasor<double> flux_density =
            law.whole_flux_density(problem_.field_at(values_, cell, at, shapes));
        visit(problem_.domain.part(cell), at, flux_density, law.field(flux_density, at.position));
      }
    }
  }

  [[nodiscard]] std::vector<double> fractions_beyond_table() const override {
    std::vector<double> fractions(media().size());
    double whole = 0;
    for_each_point([&](int part, const MappedPoint<double>& at,
                       const VectorPhasor<double>& flux_density,
                       const VectorPhasor<double>& field) {
      const Medium<double>& medium = problem_.laws[part].medium;
      if (medium.is_magnetic || norm(medium.applied.flux_density) == 0)
        whole += at.volume * std::sqrt(flux_density.square() * field.square());
      if (medium.curve != nullptr)
        fractions[part] += at.volume * device().regions[part].material.curve->coenergy_in_doubt(
                                           std::sqrt(field.square()));
    });
    for (double& fraction : fractions) fraction /= whole;
    return fractions;
  }

  [[nodiscard]] std::vector<double> fractions_past_knee() const override {
    std::vector<double> fractions(media().size());
    const std::vector<Dual> volumes = layout().volumes();
    for_each_point([&](int part, const MappedPoint<double>& at,
                       const VectorPhasor<double>& /*flux_density*/,
                       const VectorPhasor<double>& field) {
      const Medium<double>& medium = problem_.laws[part].medium;
      if (medium.magnet.knee != 0)
        fractions[part] += at.volume / volumes[part].val() *
                           medium.magnet.past_knee(dot(field.real, medium.axis_at(at.position)));
    });
    return fractions;
  }

  [[nodiscard]] const Domain<double>& domain() const override { return problem_.domain; }
  [[nodiscard]] const AdjointSolution& analysis(std::size_t quantity) const override {
    return analyses_[quantity];
  }

  [[nodiscard]] std::vector<FixedDual> derivatives_on(Mapping<FixedDual> moving,
                                                      int first) const override {
    return differentiate({{std::move(moving), {}, robin_conditions<FixedDual>(layout(), first)},
                          circuit_->laws<FixedDual>(first),
                          &*circuit_,
                          first},
                         values_, quantities(), functionals(), analyses_);
  }

  std::optional<Circuit> circuit_;
  Problem<double> problem_;
  std::optional<Newton> newton_;
  Unknowns values_;
  std::vector<ComplexAdjoint> analyses_;
  int factorisations_ = 0;
};

}  // namespace

std::unique_ptr<Discretisation> discretise(const Device& device,
                                           std::span<const Quantity> quantities, const Task& task,
                                           const std::any& warm_start) {
  return std::make_unique<HarmonicField>(device, quantities, task, warm_start);
}

void check(const Device& device, std::span<const Quantity> quantities) {
  const Layout layout(device, quantities, far_box(device, extent_of(device, quantities), 1));
  checked_media(layout, Circuit(layout), quantities);
}

}  // namespace fluxmap::fem::plane::harmonic
