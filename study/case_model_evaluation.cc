#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <numbers>

#include "core/failure.h"
#include "core/system/interrupt.h"
#include "core/system/parallel.h"
#include "core/text/text_file.h"
#include "core/warnings.h"
#include "fem/parallel/memory_reservation.h"
#include "study/case_model.h"
#include "study/distributed/dispatcher.h"
#include "study/error_budget.h"
#include "study/journal/evaluation_record.h"

namespace fluxmap::study {
namespace {

/// Among a failure's evidence, they carry an OutputError across threads and ranks.
constexpr const char* unwritten_file = "unwritten file";
constexpr const char* unwritten_cause = "unwritten because";

/// A degenerate design is bad input at the start, but only a failed evaluation later on.
template <class Work>
void catch_failure(Evaluation& evaluation, Work work) {
  const auto fail = [&](const char* cause, const std::map<std::string, std::string>& evidence) {
    evaluation = {{}, cause, {}, evaluation.solves, evaluation.statistics, evidence};
  };
  try {
    work();
  } catch (const OutputError& error) {
    fail(error.what(), {{unwritten_file, error.origin().file}, {unwritten_cause, error.cause()}});
  } catch (const InputError& error) {
    fail(error.what(), {});
  } catch (const FailureWithArtifacts& error) {
    fail(error.what(), error.evidence());
  } catch (const SimulationError& error) {
    fail(error.what(), {});
  }
}

void add_remarks(const std::vector<std::string>& warnings,
                 const std::map<std::string, long>& statistics, Evaluation& evaluation) {
  add_warnings(warnings, evaluation.warnings);
  for (const auto& [name, number] : statistics) evaluation.statistics[name] += number;
}

}  // namespace

Values CaseModel::prepare(std::span<const double> design, bool with_gradient, int point) const {
  Values values = tape_.blank_values();
  const auto count = static_cast<int>(variable_slots_.size());
  for (int index = 0; index < count; ++index) {
    values[variable_slots_[index]] =
        with_gradient ? Dual(count, index, design[index]) : Dual(design[index]);
  }
  grid_.choose(point, values);
  tape_.run(Stage::design, values);
  inputs_.check(values);
  return values;
}

void CaseModel::measure(std::span<const double> design, bool with_gradient, Values& values) const {
  simulator_->measure(values);
  if (!borrowed_.empty()) {
    const Evaluation lent = finest_->evaluate_direct(design.first(finest_->variables_.size()),
                                                     {.gradient = with_gradient});
    if (lent.failure) throw SimulationError(*lent.failure);
    for (const auto& [name, slot] : borrowed_) {
      const Output& output = *lent.find(name);
      // Freed parameters come after the variables that the finest model knows.
      std::vector<double> slopes = with_gradient ? output.gradient[0] : std::vector<double>();
      if (with_gradient) slopes.resize(design.size());
      values[slot] = make_dual(output.values[0], slopes);
    }
  }
  tape_.run(Stage::measured, values);
}

void CaseModel::collect(const Values& values, const Request& request, bool only_direct,
                        std::span<const Estimate> estimates, Evaluation& evaluation) const {
  std::size_t place = 0;
  for (std::size_t entry = 0; entry < output_slots_.size(); ++entry) {
    const std::size_t index = output_of_slot_[entry];
    if (only_direct && !outputs_[index].is_direct) continue;
    if (entry == 0 || output_of_slot_[entry - 1] != index) ++place;
    if (place > evaluation.outputs.size()) {
      evaluation.outputs.push_back({.name = outputs_[index].name,
                                    .is_list = is_swept() || is_list_[index],
                                    .corners = corners()});
    }
    Output& output = evaluation.outputs[place - 1];
    const Dual& value = values[output_slots_[entry]];
    if (!only_direct && !is_finite(value)) {
      throw InputError(
          outputs_[index].origin,
          "the output has no finite value or slope at this design. Look for a division "
          "by zero, or a root or logarithm of a negative number");
    }
    output.values.push_back(value.val());
    if (!estimates.empty()) output.errors.push_back(estimates[entry].error);
    if (request.gradient)
      output.gradient.push_back(gradient_of(value, static_cast<int>(variables_.size())));
  }
}

/// They hold no figures, so that a sweep gives each only once.
std::vector<std::string> CaseModel::accuracy_warnings(std::span<const Estimate> outputs,
                                                      const std::vector<std::string>& given) const {
  const auto [remedy, min_fraction] = traits().inaccuracy;
  std::vector<std::string> found;
  for (std::size_t index = 0; index < outputs.size() && !remedy.empty(); ++index) {
    const auto& [size, error, absolute_sum, full_scale] = outputs[index];
    const Origin& origin = outputs_[output_of_slot_[index]].origin;
    const std::string place = located(origin, "");
    const auto explains_it = [&](const std::string& warning) { return warning.starts_with(place); };
    if (error <= accuracy() * std::max(size, min_fraction * absolute_sum) ||
        (error >= size && std::ranges::any_of(given, explains_it)))
      continue;
    add_warnings(
        {located(origin,
                 fmt::format("{} the `accuracy` of {:g}. {}",
                             error < size / 2 ? "its estimated error is larger than"
                                              : "it cannot be told from zero, so it does not meet",
                             accuracy(), remedy))},
        found);
  }
  return found;
}

void CaseModel::simulate_point(std::span<const double> design, const Request& request, int point,
                               Answer& answer) {
  Values values = prepare(design, request.gradient, point);
  Simulation simulation{point, grid_.size(),
                        request.gradient ? static_cast<int>(design.size()) : 0};
  simulation.finer = request.finer;
  simulation.wants_errors = request.errors;
  measure(design, request.gradient, values);
  const ErrorBudget budget(tape_, values, simulator_->results(), output_slots_);
  simulation.rule = [&](std::span<const Estimate> estimates, Demand demand) {
    return budget.error_ratios(estimates, accuracy(), demand);
  };
  if (!request.folder.empty()) {
    simulation.file_stem =
        request.folder /
        (grid_.size() > 1 ? fmt::format("{}_{:04}", file_stem_, point + 1) : file_stem_);
  }
  try {
    simulator_->simulate(values, simulation);
  } catch (const std::exception&) {
    add_remarks({}, simulation.statistics, answer.evaluation);
    throw;
  }
  tape_.run(Stage::simulated, values);
  const std::vector<Estimate> estimates = simulation.estimates.empty()
                                              ? std::vector<Estimate>()
                                              : budget.of_outputs(simulation.estimates);
  collect(values, request, false, estimates, answer.evaluation);
  add_warnings(inputs_.warnings_at(values), answer.evaluation.warnings);
  add_warnings(accuracy_warnings(estimates, simulation.warnings), simulation.warnings);
  add_remarks(simulation.warnings, simulation.statistics, answer.evaluation);
  answer.has_derivatives &= !simulation.lacks_derivatives;
  answer.evaluation.solves += simulation.other_solves;
}

void CaseModel::Answer::append(Answer later) {
  if (evaluation.failure) return;
  const int solves = evaluation.solves + later.evaluation.solves - 1;
  if (later.evaluation.failure || evaluation.outputs.empty()) {
    add_remarks({}, evaluation.statistics, later.evaluation);
    evaluation = std::move(later.evaluation);
  } else {
    for (std::size_t index = 0; index < evaluation.outputs.size(); ++index) {
      Output& own = evaluation.outputs[index];
      Output& more = later.evaluation.outputs[index];
      std::ranges::move(more.values, std::back_inserter(own.values));
      std::ranges::move(more.errors, std::back_inserter(own.errors));
      std::ranges::move(more.gradient, std::back_inserter(own.gradient));
    }
    add_remarks(later.evaluation.warnings, later.evaluation.statistics, evaluation);
  }
  evaluation.solves = solves;
  has_derivatives &= later.has_derivatives;
}

int CaseModel::plan(std::span<const double> design, const Request& request) {
  auto* planner = capability<SweepPlanner>();
  if (planner == nullptr) return is_thread_safe() ? 1 : grid_.size();
  return planner->plan_sweep(grid_.size(),
                             [&](int point) { return prepare(design, request.gradient, point); });
}

bool CaseModel::foresee_sliding(std::span<const double> first, std::span<const double> second) {
  auto* planner = capability<SweepPlanner>();
  bool slides = false;
  Evaluation ignored;
  catch_failure(ignored, [&] {
    slides = planner != nullptr && grid_.size() == 1 &&
             planner->foresee_sliding(prepare(first, false, 0), prepare(second, false, 0));
  });
  return slides;
}

CaseModel::Answer CaseModel::solve_here(const Chain& chain) {
  Answer answer;
  catch_failure(answer.evaluation, [&] {
    for (int point = chain.first; point < chain.first + chain.count; ++point)
      simulate_point(chain.design, chain.request, point, answer);
  });
  return answer;
}

CaseModel::Answer CaseModel::simulate_all(std::span<const double> design, const Request& request) {
  Answer whole;
  int length = 1;
  catch_failure(whole.evaluation, [&] { length = plan(design, request); });
  const int chains = (grid_.size() + length - 1) / length;
  constexpr int batch = 256;  // bounds the memory of a long sweep
  for (int done = 0; done < chains && !whole.evaluation.failure; done += batch) {
    std::vector<Answer> answers(std::min(batch, chains - done));
    std::atomic<int> failed = batch;
    // Another thread would wait for the MemoryReservation that this one holds.
    for_each_index(
        static_cast<int>(answers.size()), fem::MemoryReservation::sharers() == 0, [&](int index) {
          // Which meshes have moved on must not depend on the number of jobs.
          if (index > failed && !traits().keeps_meshes) return;
          stop_if_interrupted();
          const int first = (done + index) * length;
          run_side_by_side(traits().ranks == Ranks::all ? chains : 1, [&] {
            answers[index] =
                solve_anywhere({design, request, first, std::min(length, grid_.size() - first)});
          });
          if (answers[index].evaluation.failure) failed = index;
        });
    for (Answer& answer : answers) whole.append(std::move(answer));
  }
  return whole;
}

/// Unequal steps part whatever edges met by chance. Multiples of the golden ratio keep all of them
/// well apart, however many there are. A second attempt goes the other way.
std::vector<double> CaseModel::nudged(std::span<const double> design, int attempt) const {
  std::vector<double> result(design.begin(), design.end());
  for (std::size_t index = 0; index < result.size(); ++index) {
    const Variable& variable = variables_[index];
    const double fraction =
        std::fmod(static_cast<double>((index + 1) * (attempt + 1)) * std::numbers::phi, 1);
    const double step =
        (attempt == 1 ? -1e-4 : 1e-4) * (1 + 4 * fraction) * variable.size_at(design[index]);
    result[index] +=
        design[index] + step <= variable.max && design[index] + step >= variable.min ? step : -step;
  }
  return result;
}

Evaluation CaseModel::evaluate(std::span<const double> design, const Request& request) {
  auto [evaluation, has_derivatives] = simulate_all(
      design,
      {request.gradient && offers_gradient(), request.folder, request.finer, request.errors});
  if (const auto& evidence = evaluation.evidence; evidence.contains(unwritten_file))
    throw OutputError({evidence.at(unwritten_file)}, evidence.at(unwritten_cause));
  if (has_derivatives || evaluation.failure) return std::move(evaluation);
  constexpr int max_nudges = 3;
  Answer beside{{}, false};
  for (int attempt = 0;
       attempt < max_nudges && (!beside.has_derivatives || beside.evaluation.failure); ++attempt) {
    beside = simulate_all(nudged(design, attempt), {.gradient = true});
    ++evaluation.solves;
  }
  if (!beside.has_derivatives || beside.evaluation.failure) {
    return {.failure = beside.evaluation.failure.value_or(
                "edges that move differently meet here and at every design nearby, so there is no "
                "gradient. "
                "Give touching edges the same formula, or part them"),
            .solves = evaluation.solves};
  }
  for (std::size_t index = 0; index < outputs_.size(); ++index)
    evaluation.outputs[index].gradient = beside.evaluation.outputs[index].gradient;
  evaluation.warnings.emplace_back(
      "edges meet by chance at this design, so the gradient is that of one 0.03 % away");
  return std::move(evaluation);
}

Evaluation CaseModel::evaluate_direct(std::span<const double> design,
                                      const Request& request) const {
  Evaluation evaluation;
  catch_failure(evaluation, [&] {
    for (int point = 0; point < grid_.size(); ++point) {
      Values values = prepare(design, request.gradient, point);
      measure(design, request.gradient, values);
      collect(values, request, true, {}, evaluation);
    }
  });
  return evaluation;
}

std::string CaseModel::subcircuit(std::span<const double> design,
                                  std::vector<std::string>& warnings) const {
  const auto* writer = capability<SubcircuitWriter>();
  if (writer == nullptr)
    throw InputError(origin_,
                     "only a device with a `transient` has a subcircuit. Add that table, or choose "
                     "another --model");
  if (grid_.size() > 1)
    throw InputError(
        origin_,
        "a subcircuit is of one point. Remove the `sweep`, `corners` and `operating_points`");
  Values values = prepare(design, false, 0);
  measure(design, false, values);
  const ErrorBudget budget(tape_, values, simulator_->results(), output_slots_);
  Simulation simulation;
  simulation.rule = [&](std::span<const Estimate> estimates, Demand demand) {
    return budget.error_ratios(estimates, accuracy(), demand);
  };
  std::string text = writer->subcircuit(values, simulation);
  add_warnings(simulation.warnings, warnings);
  return text;
}

std::vector<double> CaseModel::tunables_at(std::span<const double> design) const {
  const Values values = prepare(design, false, 0);
  std::vector<double> result;
  for (const Slot slot : tunable_slots_) result.push_back(values[slot].val());
  return result;
}

std::vector<double> CaseModel::swept_values(std::span<const double> design, int point) const {
  const Values values = prepare(design, false, point);
  std::vector<double> result;
  for (const Slot slot : swept_slots_)
    result.push_back(slot < 0 ? std::nan("") : values[slot].val());
  return result;
}

std::vector<std::string> CaseModel::check(std::span<const double> design) const {
  constexpr int max_checked = 200;
  const int checked = std::min(grid_.size(), max_checked);
  std::vector<std::string> found;
  for (int index = 0; index < checked; ++index) {
    const int point = checked > 1 ? index * (grid_.size() - 1) / (checked - 1) : 0;
    const Values values = prepare(design, false, point);
    add_warnings(inputs_.warnings_at(values), found);
    add_warnings(simulator_->check(values), found);
  }
  return found;
}

}  // namespace fluxmap::study
