#include "fem/physics/transient_2d/field.h"

#include <algorithm>
#include <set>

#include "core/warnings.h"
#include "fem/adaptivity/marking.h"
#include "fem/dynamics/field_series.h"
#include "fem/dynamics/time_stepping.h"
#include "fem/output/field_picture.h"
#include "fem/physics/magnetostatic_field.h"
#include "fem/physics/transient_2d/device_mesher.h"
#include "fem/physics/transient_2d/indicators.h"
#include "fem/physics/transient_2d/newton.h"
#include "fem/physics/transient_2d/outputs.h"

namespace fluxmap::fem::plane::transient {
namespace {

/// The indicators cost as much as half a step, and change slowly.
constexpr int steps_between_estimates = 4;
/// Errors count from this fraction of the earliest measured time, or at the latest of the duration.
constexpr double lead_fraction = 0.5;
constexpr double latest_start = 0.1;

/// The error at a point goes with h^2, both of the cells at its vertex and of their neighbours.
void mark_round_probe(const RefinedMesh<2>& mesh, int vertex, double gain,
                      std::vector<double>& excess) {
  std::set<int> near;
  for (const RefinedMesh<2>::Cell& cell : mesh.cells()) {
    if (std::ranges::count(cell.corners, vertex) > 0)
      near.insert(cell.corners.begin(), cell.corners.end());
  }
  for (std::size_t index = 0; index < excess.size(); ++index) {
    const auto& corners = mesh.cells()[index].corners;
    if (std::ranges::any_of(corners, [&](int corner) { return near.contains(corner); }))
      excess[index] = std::max(excess[index], 2 * gain);
  }
}

class PlaneTransientField : public TransientField {
 public:
  PlaneTransientField(const TransientProblem& problem, const Travel& travel, const Task& task)
      : problem_(&problem),
        travel_(&travel),
        task_(&task),
        mesher_(problem, travel, task.accuracy) {
    for (const Quantity& quantity : problem.quantities) {
      if (quantity.is_at_point())
        sizes_.probes.push_back(unit() * across(place_of(quantity.point), 2));
    }
    sizes_.probe_size = 0.03 * unit() * mesher_.layout().extent().diagonal();
    adopt_mesh();
  }

  [[nodiscard]] std::vector<double> state_weights() const override {
    return solver_->state_weights();
  }
  [[nodiscard]] double series_resistance(int coil) const override {
    const Coil& own = problem_->device.coils[coil];
    return own.is_solid ? 0 : own.resistance.val();
  }

  Terminals solve_at_rest(std::span<double> state) override {
    Terminals terminals = solve(
        {.coils = std::vector<CoilCondition>(problem_->drives.size()), .tolerance = 1e-7}, state);
    indicators_.emplace(mesher_.meshed(), solver_->state());
    past_knee_.assign(problem_->device.air(), 0);
    beyond_table_ = past_knee_;
    frames_.clear();
    estimated_at_ = std::min(resolved_from_, latest_start * problem_->duration);
    return terminals;
  }

  Terminals solve(const ImplicitStep& step, std::span<double> state) override {
    ImplicitStep in_mesh = step;
    in_mesh.position -= mesher_.position();
    Terminals terminals = solver_->solve(in_mesh, state);
    if (problem_->motion)
      force_ = terminals.force = reader_->value_of(problem_->quantities.size(), solver_->state());
    return terminals;
  }

  [[nodiscard]] std::vector<double> quantities() override {
    std::vector<double> values;
    for (const Quantity& quantity : problem_->quantities) {
      values.push_back(problem_->motion && problem_->motion->is_moved_by(quantity)
                           ? force_
                           : reader_->value_of(values.size(), solver_->state()));
    }
    return values;
  }

  void accept() override {
    const FieldState& state = solver_->state();
    const double duration = problem_->duration;
    if (state.time > estimated_at_ && ++accepted_ % steps_between_estimates == 0) {
      indicators_->add(state, std::log(state.time / estimated_at_));
      estimated_at_ = state.time;
      watch_materials(state);
    }
    const double next_frame = duration * static_cast<double>(frames_.size()) / fewest_time_steps;
    if (!task_->field_file.empty() && state.time > next_frame - 1e-6 * duration)
      frames_.push_back(state);
  }

  [[nodiscard]] double energy_error() const override { return indicators_->mean_error(); }

  void resolve_from(double time) override { resolved_from_ = lead_fraction * time; }

  /// Each group of cells that an output may depend on has its own errors lessened, however small a
  /// part of the energy's error they are.
  void refine(double gain) override {
    const MeshedDevice& meshed = mesher_.meshed();
    std::vector<double> excess(meshed.domain.space->cell_count());
    const auto mark = [&](std::vector<double> indicators,
                          const std::function<bool(int)>& has_part) {
      for (int cell = 0; cell < std::ssize(indicators); ++cell)
        indicators[cell] *= has_part(meshed.domain.part(cell)) ? 1 : 0;
      mark_cells({{.error = 1}, std::move(indicators), 0, 0, 0, {}}, gain / marking_safety, 2,
                 excess);
    };
    const auto any_part = [](int /*part*/) { return true; };
    mark(indicators_->of_field(), any_part);
    mark(indicators_->of_change(), any_part);
    mark(indicators_->of_change(),
         [&](int part) { return meshed.conduction[part].conductivity > 0; });
    for (std::size_t index = 0; index < mesher_.quantities().size(); ++index) {
      mark(indicators_->of_field(),
           [&](int part) { return mesher_.quantities()[index].names(part); });
      if (const int vertex = mesher_.functionals()[index].vertex; vertex >= 0)
        mark_round_probe(meshed.domain.space->mesh(), vertex, gain, excess);
    }
    // The error of quadratic elements goes with h^4 in the energy, and with h^2 at a point.
    sizes_.growth /= std::pow(gain, 0.25);
    sizes_.probe_size /= std::sqrt(gain);
    factorisations_ += solver_->factorisations();
    bands_made_ += band_ ? band_->meshes_made() : 0;
    mesher_.refine(std::move(excess));
    adopt_mesh();
  }

  void add_remarks(Solution& solution) const override {
    solution.statistics = {{"unknowns", solver_->most_unknowns()},
                           {"factorisations", factorisations_ + solver_->factorisations()},
                           {"meshes", 1 + bands_made_ + (band_ ? band_->meshes_made() : 0)}};
    question_magnets(problem_->device, past_knee_, solution);
    question_tables(problem_->device, beyond_table_, task_->accuracy, solution);
    for (std::size_t index = 0; index < problem_->quantities.size(); ++index) {
      if (const std::string& caveat = mesher_.functionals()[index].caveat; !caveat.empty())
        solution.warnings.push_back(located(problem_->quantities[index].origin, caveat));
    }
  }

  [[nodiscard]] std::vector<double> write_frames() const override {
    std::vector<Device> devices;
    Box extent;
    for (const FieldState& frame : frames_) {
      devices.push_back(problem_->motion ? moved(problem_->device, *problem_->motion,
                                                 frame.displacement + mesher_.position())
                                         : problem_->device);
      extent.include(extent_of(devices.back(), problem_->quantities));
    }
    std::vector<double> times;
    for (const FieldState& frame : frames_) {
      std::array densities{Density{"J", "The current density", "J", "A/m^2"}};
      const auto cells = cell_fields(mesher_.meshed(), frame, unit(), densities.front());
      const auto index = static_cast<int>(times.size());
      write_field_files(frame_file(task_->field_file, index), devices[index],
                        {lift(extent.low, 2, 0.0), lift(extent.high, 2, 0.0)}, cells, densities);
      times.push_back(index == 0 ? 0 : frame.time);
    }
    return times;
  }

 private:
  [[nodiscard]] double unit() const { return problem_->device.unit; }

  void adopt_mesh() {
    const MeshedDevice& meshed = mesher_.meshed();
    const double origin = mesher_.position();
    if (problem_->motion) {
      band_.emplace(meshed.mesh, sizes_,
                    std::array{(*travel_)[0].position - origin, (*travel_)[1].position - origin},
                    -origin, problem_->device.air());
    }
    solver_.emplace(meshed, band_ ? &*band_ : nullptr);
    reader_.emplace(meshed, mesher_.quantities(), mesher_.functionals(), unit());
  }

  /// Keeps the worst of what MagnetostaticField warns of.
  void watch_materials(const FieldState& state) {
    const MeshedDevice& meshed = mesher_.meshed();
    std::vector<double> volumes(past_knee_.size());
    std::vector<double> past_knee = volumes;
    std::vector<double> in_doubt = volumes;
    for (const FieldCell& cell : meshed.mesh.cells) {
      const Medium<double>& medium = meshed.domain.media[cell.part];
      const bool may_be_beyond = medium.curve != nullptr && medium.curve->ends_unsaturated();
      if (medium.magnet.knee == 0 && !may_be_beyond) continue;
      for (const ShapeTable& shapes : element().quadrature) {
        const MappedPoint<double> at = meshed.frame(meshed.mesh.nodes, cell, shapes);
        const Point field =
            medium.field(at.curl(interpolate(state.values, cell.nodes, shapes)), at.position);
        volumes[cell.part] += at.volume;
        if (may_be_beyond)
          in_doubt[cell.part] += at.volume * medium.curve->coenergy_in_doubt(norm(field));
        if (medium.magnet.knee != 0)
          past_knee[cell.part] +=
              at.volume * medium.magnet.past_knee(dot(field, medium.axis_at(at.position)));
      }
    }
    for (std::size_t part = 0; part < volumes.size(); ++part) {
      if (past_knee[part] > 0)
        past_knee_[part] = std::max(past_knee_[part], past_knee[part] / volumes[part]);
      if (in_doubt[part] > 0)
        beyond_table_[part] = std::max(beyond_table_[part], in_doubt[part] / state.energy_scale);
    }
  }

  const TransientProblem* problem_;
  const Travel* travel_;
  const Task* task_;
  DeviceMesher mesher_;
  BandSizes sizes_;
  std::optional<MovingBand> band_;
  std::optional<StepSolver> solver_;
  std::optional<FieldReader> reader_;
  std::optional<ErrorIndicators> indicators_;
  double force_ = 0;
  long accepted_ = 0;
  double resolved_from_ = Box::far, estimated_at_ = 0;
  /// By region.
  std::vector<double> past_knee_, beyond_table_;
  std::vector<FieldState> frames_;
  /// Of the earlier passes.
  long factorisations_ = 0, bands_made_ = 0;
};

}  // namespace

std::unique_ptr<TransientField> discretise(const TransientProblem& problem, const Travel& travel,
                                           const Task& task) {
  return std::make_unique<PlaneTransientField>(problem, travel, task);
}

}  // namespace fluxmap::fem::plane::transient
