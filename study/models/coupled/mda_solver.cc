// Multidisciplinary analysis: the states y solve R(y, x) = 0 at the design x. Their total
// derivatives follow from the implicit function theorem, dy/dx = -inv(dR/dy) dR/dx.

#include "study/models/coupled/mda_solver.h"

#include <fmt/format.h>

#include <algorithm>

#include "optimizers/numerics/coupling.h"
#include "optimizers/numerics/decompositions.h"

namespace fluxmap::study {

using optimizers::Matrix;
using optimizers::ValueAndJacobian;

MdaSolver::MdaSolver(const CoupledSystem& system, const Values& values, Simulation& simulation)
    : system_(&system), simulation_(&simulation), answers_(system.disciplines.size()) {
  for (const Dual& value : values) plain_.emplace_back(value.val());
  // A field's errors come with every solve, and a transient's only on request.
  for (const Discipline& discipline : system.disciplines) {
    has_errors_ |=
        discipline.simulates() && discipline.model().can_refine() &&
        (discipline.model().traits().keeps_meshes || simulation.wants_errors || simulation.finer);
  }
  wants_derivatives_ = simulation.variables > 0 || system.uses_newton || has_errors_;
}

void MdaSolver::solve(Values& values) {
  const Vector states = converge();
  slack_ = 2 * system_->tolerance;
  if (simulation_->variables > 0 || has_errors_) {
    solve_tangents(states, values);
  } else {
    put_states(states, 0, 0, values);
    refresh_all(values);
  }
  for (const auto& answer : answers_) {
    if (answer)
      std::ranges::copy(answer->evaluation.warnings, std::back_inserter(simulation_->warnings));
  }
  if (!simulation_->file_stem.empty()) leave_pictures(values);
}

MdaSolver::Vector MdaSolver::converge() {
  const auto count = std::ssize(system_->states);
  optimizers::Coupling coupling{{},
                                Vector(count),
                                Vector(count),
                                Vector(count),
                                Vector(count),
                                system_->tolerance,
                                system_->max_iterations};
  for (int index = 0; index < count; ++index) {
    const CoupledSystem::State& state = system_->states[index];
    coupling.names.push_back(state.feed.entry.name);
    coupling.start[index] = plain_[state.start].val();
    coupling.lower[index] = state.feed.variable.min;
    coupling.upper[index] = state.feed.variable.max;
    coupling.min_sizes[index] = state.feed.min_size;
  }
  if (count == 0) return {};
  if (system_->uses_newton)
    return solve_by_newton(coupling, [&](const Vector& states, bool with_jacobian) {
      return residuals(states, with_jacobian);
    });
  return anderson_fixed_point(coupling, [&](const Vector& states) { return sweep(states); });
}

/// Block Gauss-Seidel: each state in turn, from disciplines that have the latest of the others.
MdaSolver::Vector MdaSolver::sweep(const Vector& states) {
  put_states(states, 0, 0, plain_);
  Vector next(states.size());
  for (int index = 0; index < next.size(); ++index) {
    const CoupledSystem::State& state = system_->states[index];
    for (const int source : state.sources) refresh(source, plain_);
    system_->tape->run(Stage::simulated, plain_);
    next[index] = plain_[*state.equals].val();
    if (!std::isfinite(next[index]))
      throw SimulationError(
          fmt::format("the state '{}' has no finite value", state.feed.entry.name));
    plain_[state.slot] = std::clamp(next[index], state.feed.variable.min, state.feed.variable.max);
  }
  return next;
}

ValueAndJacobian MdaSolver::residuals(const Vector& states, bool with_jacobian) {
  const int width = with_jacobian ? static_cast<int>(states.size()) : 0;
  Values values = plain_;
  put_states(states, 0, width, values);
  for (const CoupledSystem::State& state : system_->states) {
    for (const int source : state.sources) refresh(source, values);
  }
  system_->tape->run(Stage::simulated, values);
  return residuals_in(values, width);
}

ValueAndJacobian MdaSolver::residuals_in(const Values& values, int width) const {
  const auto count = std::ssize(system_->states);
  ValueAndJacobian sample{Vector(count), Matrix(count, width)};
  for (int row = 0; row < count; ++row) {
    const CoupledSystem::State& state = system_->states[row];
    const Dual& residual = values[state.residual];
    if (!is_finite(residual))
      throw SimulationError(
          fmt::format("the equation of '{}' has no finite value or slope", state.feed.entry.name));
    sample.values[row] = residual.val();
    for (int column = 0; column < width; ++column)
      sample.jacobian(row, column) = residual.dx(column);
  }
  return sample;
}

void MdaSolver::refresh(int discipline, Values& values) {
  const Discipline& part = system_->disciplines[discipline];
  std::optional<Discipline::Answer>& answer = answers_[discipline];
  if (!answer || !part.holds_for(*answer, values, slack_)) {
    const bool refines = simulation_->finer && simulation_->point == 0 && !answer;
    answer = part.solve(
        part.inputs_at(values),
        {wants_derivatives_, {}, refines, simulation_->wants_errors || simulation_->finer},
        *simulation_);
  }
  part.fill(*answer, values, *simulation_);
}

void MdaSolver::refresh_all(Values& values) {
  for (int index = 0; index < std::ssize(answers_); ++index) {
    if (!system_->disciplines[index].results().empty()) refresh(index, values);
  }
}

void MdaSolver::put_states(const Vector& states, int first, int width, Values& values) const {
  for (int index = 0; index < states.size(); ++index) {
    values[system_->states[index].slot] =
        width > 0 ? Dual(width, first + index, states[index]) : Dual(states[index]);
  }
}

/// The coupled tangent equations, dR/dy y' = -dR/dp. The columns of p are the variables and the
/// error of each result; those of the states y come last.
void MdaSolver::solve_tangents(const Vector& states, Values& values) {
  const Slots slots = system_->simulated_slots();
  const int variables = simulation_->variables;
  const auto count = static_cast<int>(states.size());
  const int causes = variables + (has_errors_ ? static_cast<int>(slots.size()) - count : 0);
  const int width = causes + count;

  Values wide = values;
  widen(wide, width);
  put_states(states, causes, width, wide);
  refresh_all(wide);
  for (int index = 0, result = 0; has_errors_ && index < std::ssize(answers_); ++index) {
    if (!answers_[index]) continue;
    for (const double error : system_->disciplines[index].errors(*answers_[index])) {
      wide[slots[count + result]] += error * Dual(width, variables + result, 0.0);
      ++result;
    }
  }
  system_->tape->run(Stage::simulated, wide);
  const Matrix partials = residuals_in(wide, width).jacobian;
  const Matrix tangents =
      -optimizers::solve_square(partials.rightCols(count), partials.leftCols(causes));
  if (!tangents.allFinite())
    throw SimulationError("the coupled equations are singular at their solution");

  for (const Slot slot : slots) {
    const Vector own = Vector::Map(gradient_of(wide[slot], width).data(), width);
    const Vector total = own.head(causes) + tangents.transpose() * own.tail(count);
    values[slot] = make_dual(wide[slot].val(), {total.data(), total.data() + variables});
    if (has_errors_)
      simulation_->estimates.push_back(
          {wide[slot].val(), total.tail(causes - variables).lpNorm<1>()});
  }
}

/// Each of Newton's steps with the converged Jacobian makes one more order of derivatives exact.
void MdaSolver::solve_second_order(std::vector<HyperDual>& values) {
  const Vector states = converge();
  wants_derivatives_ = true;
  answers_.assign(answers_.size(), std::nullopt);
  const Matrix inverse = optimizers::solve_square(residuals(states, true).jacobian,
                                                  Matrix::Identity(states.size(), states.size()));
  const std::vector<CoupledSystem::State>& all = system_->states;
  for (int index = 0; index < states.size(); ++index) values[all[index].slot] = states[index];
  for (int order = 0;; ++order) {
    for (const Discipline& discipline : system_->disciplines) discipline.fill_second_order(values);
    if (order == 2) return;
    system_->tape->run(Stage::simulated, values);
    std::vector<HyperDual> misses(all.size());
    for (std::size_t index = 0; index < all.size(); ++index)
      misses[index] = values[all[index].residual];
    for (int row = 0; row < states.size(); ++row) {
      for (int column = 0; column < states.size(); ++column)
        values[all[row].slot] -= inverse(row, column) * misses[column];
    }
  }
}

Advance MdaSolver::advance(Values& values, std::span<const double> state) {
  const int width = simulation_->variables + static_cast<int>(state.size());
  put_states(Vector::Map(state.data(), std::ssize(state)), simulation_->variables, width, values);
  refresh_all(values);
  system_->tape->run(Stage::simulated, values);
  Advance result;
  for (int row = 0; row < std::ssize(state); ++row) {
    const Dual& next = values[*system_->states[row].equals];
    result.state.push_back(next.val());
    for (int column = 0; column < width; ++column)
      result.slopes.push_back({row, column, next.dx(column)});
  }
  return result;
}

void MdaSolver::leave_pictures(const Values& values) {
  for (const Discipline& discipline : system_->disciplines) {
    if (!discipline.simulates() || !discipline.model().traits().writes_pictures) continue;
    // A model's name is the user's text, and may not lead out of the folder.
    std::string name = discipline.model().name();
    std::ranges::replace(name, '/', '_');
    const std::filesystem::path folder = simulation_->file_stem.string() + "_of_" + name;
    std::error_code ignored;
    std::filesystem::create_directories(folder, ignored);
    discipline.solve(discipline.inputs_at(values), {.folder = folder}, *simulation_);
  }
}

}  // namespace fluxmap::study
