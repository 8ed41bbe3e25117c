#include "fem/physics/magnetostatics_2d/field.h"

#include "fem/output/field_picture.h"
#include "fem/physics/magnetostatics_2d/derivatives.h"
#include "fem/physics/magnetostatics_2d/newton.h"
#include "fem/physics/magnetostatics_2d/plane_discretisation.h"
#include "fem/physics/magnetostatics_2d/robin_terms.h"

namespace fluxmap::fem::plane {
namespace {

class PlaneField : public PlaneDiscretisation {
 public:
  using PlaneDiscretisation::PlaneDiscretisation;

  bool solve(bool may_be_rough) override {
    WarmStart& state = warm_start();
    if (!newton_) {
      domain_ = {mapping(), to_fixed<double>(media(), -1), robin_conditions<double>(layout(), -1)};
      if (!state.system) state.system = std::make_shared<SymmetricSystem>(*state.space);
      mortar_ = make_mortar();
      if (mortar_) state.system->constrain(mortar_->constraints(), state.potential);
      newton_.emplace(domain_, *state.system);
    }
    const bool is_rough = may_be_rough && !newton_->is_linear();
    // An estimate of the error needs only a rough adjoint.
    factorisations_ += newton_->solve(state.potential, newton_tolerance(is_rough),
                                      newton_tolerance(!has_derivatives()));
    analyses_ = OutputEvaluator(domain_, *state.system, state.potential, {near_box(), inner_half()},
                                to_fixed<FixedDual>(media(), -1), mortar_ ? &*mortar_ : nullptr)
                    .analyse(functionals());
    return !is_rough;
  }

  [[nodiscard]] std::vector<double> fractions_beyond_table() const override {
    std::vector<double> fractions(media().size());
    double whole = 0;
    for (int cell = 0; cell < warm_start().space->cell_count(); ++cell) {
      const Medium<double>& medium = domain_.medium(cell);
      for (const ShapeTable& shapes : element().quadrature) {
        const MappedPoint<double> at = domain_.frame(cell, shapes);
        const Point flux_density = domain_.flux_density(warm_start().potential, cell, at, shapes);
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
    std::vector<double> fractions(media().size());
    const std::vector<Dual> volumes = layout().volumes();
    for (int cell = 0; cell < warm_start().space->cell_count(); ++cell) {
      const Medium<double>& medium = domain_.medium(cell);
      if (medium.magnet.knee == 0) continue;
      for (const ShapeTable& shapes : element().quadrature) {
        const MappedPoint<double> at = domain_.frame(cell, shapes);
        const Point field = medium.field(
            domain_.flux_density(warm_start().potential, cell, at, shapes), at.position);
        fractions[domain_.part(cell)] +=
            at.volume / volumes[domain_.part(cell)].val() *
            medium.magnet.past_knee(dot(field, medium.axis_at(at.position)));
      }
    }
    return fractions;
  }

  void write_field() const override {
    const Space& space = *warm_start().space;
    std::vector<CellField<2>> cells(space.cell_count());
    for (int cell = 0; cell < space.cell_count(); ++cell) {
      cells[cell].region = (domain_.part(cell) + 1) % (device().air() + 1);
      for (int node = 0; node < cell_nodes; ++node) {
        const ShapeTable& shapes = element().nodes.at(node);
        const MappedPoint<double> at = domain_.frame(cell, shapes);
        const Shape potential = interpolate(warm_start().potential, space.nodes(cell), shapes);
        cells[cell].positions.at(node) = lift(1 / device().unit * at.position, 2, 0.0);
        cells[cell].potential.at(node) =
            at.out_of_plane_length * (potential.value + domain_.medium(cell).applied.potential(
                                                            at.position, domain_.is_axisymmetric));
        cells[cell].flux_density.at(node) =
            lift(domain_.flux_density(warm_start().potential, cell, at, shapes), 2, 0.0);
      }
    }
    write_field_files(task().field_file, device(), drawn_extent(), cells);
  }

  [[nodiscard]] std::map<std::string, long> statistics() const override {
    return {{"unknowns", warm_start().space->size()}, {"factorisations", factorisations_}};
  }

 private:
  std::vector<Medium<Dual>> read_media() override {
    std::vector<Medium<Dual>> found = media_of(layout());
    check_quantities(layout(), found, quantities());
    return found;
  }

  void adopt_space(const Space* parent) override {
    WarmStart& state = warm_start();
    newton_.reset();
    state.potential = parent != nullptr ? state.space->prolong(*parent, state.potential)
                                        : std::vector<double>(state.space->size());
    state.system.reset();
  }

  [[nodiscard]] const Domain<double>& domain() const override { return domain_; }
  [[nodiscard]] const AdjointSolution& analysis(std::size_t quantity) const override {
    return analyses_[quantity];
  }

  [[nodiscard]] std::vector<FixedDual> derivatives_on(Mapping<FixedDual> moving,
                                                      int first) const override {
    std::vector<FixedDual> results =
        differentiate(domain_,
                      {std::move(moving), to_fixed<FixedDual>(media(), first),
                       robin_conditions<FixedDual>(layout(), first)},
                      first, warm_start().potential, functionals(), analyses_);
    for (std::size_t index = 0; index < results.size(); ++index)
      results[index] += analyses_[index].by_travel * to_fixed<FixedDual>(travel(), first);
    return results;
  }

  Domain<double> domain_;
  std::optional<Mortar> mortar_;
  std::optional<Newton> newton_;
  std::vector<AdjointSolution> analyses_;
  int factorisations_ = 0;
};

}  // namespace

std::unique_ptr<Discretisation> discretise(const Device& device,
                                           std::span<const Quantity> quantities, const Task& task,
                                           const std::any& warm_start) {
  return std::make_unique<PlaneField>(device, quantities, task, warm_start);
}

void check(const Device& device, std::span<const Quantity> quantities) {
  const Layout layout(device, quantities, far_box(device, extent_of(device, quantities), 1));
  check_quantities(layout, media_of(layout), quantities);
}

}  // namespace fluxmap::fem::plane
