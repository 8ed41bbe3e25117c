#include "study/commands/parameter_sweep.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <mutex>
#include <sstream>

#include "core/formula/scope.h"
#include "core/system/interrupt.h"
#include "core/system/parallel.h"
#include "core/text/spelling.h"
#include "fem/parallel/memory_reservation.h"
#include "study/case_model.h"
#include "study/distributed/dispatcher.h"
#include "study/distributed/remote_model.h"
#include "study/journal/sweep_journal.h"

namespace fluxmap::study {
namespace {

constexpr double max_sweep_points = 1e8;

constexpr int longest_sweep_chain = 32;
constexpr int min_sliding_points = 4;

void check_range(const Range& range, const std::vector<Variable>& variables) {
  const Origin origin{.key = "--vary " + range.name};
  if (range.size() < 1) throw InputError(origin, "give it at least one value");
  const auto variable = std::ranges::find(variables, range.name, &Variable::name);
  for (const double value :
       range.values.empty() ? std::vector{range.from, range.to} : range.values) {
    if (!std::isfinite(value)) throw InputError(origin, "each value must be finite");
    if (!range.values.empty() && variable != variables.end() && variable->is_discrete() &&
        variable->nearest(value) != value)
      throw InputError(origin, fmt::format("it does not take the value {}. Choose {}", value,
                                           variable->nearest(value)));
  }
}

long checked_size(const std::vector<Range>& ranges, const std::vector<Variable>& variables) {
  if (ranges.empty()) throw InputError({.key = "--vary"}, "name a variable or a parameter to vary");
  double total = 1;
  for (const Range& range : ranges) {
    check_range(range, variables);
    total *= range.size();
    if (std::ranges::count(ranges, range.name, &Range::name) > 1)
      throw InputError({.key = "--vary " + range.name}, "it is varied twice. Keep one");
  }
  if (total > max_sweep_points)
    throw InputError({.key = "--vary"},
                     fmt::format("a sweep may have {:g} points in all", max_sweep_points));
  return static_cast<long>(total);
}

}  // namespace

Range parse_range(const std::string& text) {
  const Origin origin{.key = "--vary " + text};
  if (text.find('=') == std::string::npos || std::ranges::count(text, ':') != 2) {
    throw InputError(origin, "expected name=from:to:points, as in --vary x1=5:10:21");
  }
  const Override parts = parse_override(text);
  Tape tape;
  Scope scope(tape);
  std::vector<double> numbers;
  std::istringstream stream(parts.value + ":");
  for (std::string part; std::getline(stream, part, ':');)
    numbers.push_back(scope.compile_constant(parse_formula(part, origin)));
  if (numbers.size() != 3 || numbers[2] < 1 || numbers[2] > max_sweep_points ||
      numbers[2] != std::round(numbers[2])) {
    throw InputError(
        origin, fmt::format("the points must be a whole number from 1 to {:g}", max_sweep_points));
  }
  return {parts.name, numbers[0], numbers[1], static_cast<int>(numbers[2])};
}

ParameterSweep::ParameterSweep(const Case& study, std::string model, std::vector<Range> ranges)
    : case_source_(study.case_source()),
      model_(std::move(model)),
      ranges_(std::move(ranges)),
      size_(checked_size(ranges_, study.variables())),
      variables_(study.variables()),
      first_case_(load_first()),
      keeps_meshes_(first_case_.model(model_)->traits().keeps_meshes) {}

Case ParameterSweep::load_first() {
  try {
    return load_at(0);
  } catch (const InputError&) {  // a name has to stay constant, as in a count or an accuracy
    can_morph_ = false;
    return load_at(0);
  }
}

Case ParameterSweep::load_at(long point) const {
  std::vector<Override> all = case_source_.overrides;
  const std::vector<double> values = values_at(point);
  for (std::size_t axis = 0; axis < ranges_.size(); ++axis)
    all.push_back({ranges_[axis].name, fmt::format("{}", values[axis]), can_morph_});
  return {case_source_.text, case_source_.file, all};
}

Json ParameterSweep::description() const {
  Json description{{"level", first_case_.model(model_)->name()}};
  for (const Range& range : ranges_) {
    description["ranges"].push_back({{"name", range.name},
                                     {"from", range.at(0)},
                                     {"to", range.at(range.size() - 1)},
                                     {"points", range.size()}});
  }
  return description;
}

std::vector<double> ParameterSweep::values_at(long point) const {
  std::vector<double> values(ranges_.size());
  for (long axis = std::ssize(ranges_) - 1; axis >= 0; point /= ranges_[axis--].size())
    values[axis] = ranges_[axis].at(static_cast<int>(point % ranges_[axis].size()));
  for (std::size_t axis = 0; axis < values.size(); ++axis) {
    const auto variable = std::ranges::find(variables_, ranges_[axis].name, &Variable::name);
    if (variable != variables_.end() && variable->is_discrete())
      values[axis] = variable->nearest(values[axis]);
  }
  return values;
}

std::vector<double> ParameterSweep::design_at(const Case& study, long point) const {
  std::vector<double> design = study.start();
  const std::vector<double> values = values_at(point);
  for (std::size_t axis = 0; axis < ranges_.size() && can_morph_; ++axis) {
    design[std::ranges::find(study.variables(), ranges_[axis].name, &Variable::name) -
           study.variables().begin()] = values[axis];
  }
  return design;
}

/// Where a part turns or slides, all chains start on one mesh that has been adapted to a few of its
/// positions. Few points then refine it, and so the outputs do not jump from mesh to mesh.
Meshes ParameterSweep::adapt_sliding_mesh() const {
  if (!keeps_meshes_ || !can_morph_ || size_ < min_sliding_points) return {};
  const std::shared_ptr<CaseModel> model = first_case_.model(model_)->clone();
  bool slides = false;
  for (long axis = std::ssize(ranges_) - 1, stride = 1; axis >= 0 && !slides && stride < size_;
       stride *= ranges_[axis--].size())
    slides = model->foresee_sliding(design_at(first_case_, 0), design_at(first_case_, stride));
  if (!slides) return {};
  // Irrational fractions avoid the positions of symmetry, whose zeros ask for far finer meshes.
  Meshes meshes;
  long unknowns = 0;
  for (const double fraction : {0.236, 0.854}) {
    stop_if_interrupted();
    const auto point = static_cast<long>(fraction * static_cast<double>(size_));
    Evaluation seed = model->evaluate(design_at(first_case_, point), {});
    if (seed.failure) return {};
    // It is near a zero all the same, and the other points have no use for its mesh.
    if (unknowns > 0 && seed.statistics["unknowns"] > 2 * unknowns) break;
    unknowns = seed.statistics["unknowns"];
    meshes = model->meshes();
  }
  return meshes;
}

/// Long chains save meshes, and many chains keep many cores busy. The count cannot depend on the
/// jobs, since the values would; a power of two shares out evenly on most machines.
long ParameterSweep::count_chains(bool slides) const {
  if (!keeps_meshes_ || !can_morph_) return size_;
  if (slides) return static_cast<long>(std::bit_ceil(2 + (size_ - 1UL) / longest_sweep_chain));
  const auto root = static_cast<unsigned long>(std::ceil(std::sqrt(size_)));
  return std::max<long>(std::bit_ceil(root), 1 + (size_ - 1) / longest_sweep_chain);
}

void ParameterSweep::solve_chain(long chain, const Meshes& first_meshes, SweepJournal* journal,
                                 const Deliver& deliver) const {
  const long chains = count_chains(!first_meshes.empty());
  const long first = chain * size_ / chains;
  const long end = (chain + 1) * size_ / chains;
  std::optional<Case> own;
  const Case& study = can_morph_ ? first_case_ : own.emplace(load_at(first));
  const std::shared_ptr<CaseModel>& original = study.model(model_);
  // Each chain starts on a mesh of its own, so the values do not depend on who solves it.
  const std::shared_ptr<CaseModel> model =
      keeps_meshes_ && can_morph_ ? original->clone() : original;
  if (!first_meshes.empty()) model->set_meshes(first_meshes);
  std::optional<SweepJournal::Chain> recorded;
  if (journal != nullptr)
    recorded.emplace(*journal, *model, can_morph_ ? std::vector<double>() : values_at(first));

  const Ranks ranks = model->traits().ranks;
  long point = first;
  run_side_by_side(ranks == Ranks::all ? static_cast<int>(chains) : 1, [&] {
    // With the whole MemoryReservation, this rank leads all others through each point.
    const bool needs_one_rank =
        ranks == Ranks::all ? fem::MemoryReservation::sharers() > 1 : ranks == Ranks::any;
    std::optional<RemoteModel> remote;
    if (keeps_meshes_ && needs_one_rank) remote.emplace(model, journal != nullptr);
    Model& solver = remote ? static_cast<Model&>(*remote) : *model;
    for (; point < end; ++point) {
      stop_if_interrupted();
      const std::vector<double> design = design_at(study, point);
      Evaluation answer = recorded ? recorded->evaluate(solver, design, point + 1 == end)
                                   : solver.evaluate(design, {.errors = true});
      deliver(point, study.complete(std::move(answer), *original, design, {}));
    }
  });
}

void ParameterSweep::run(SweepJournal* journal, const Take& take) const {
  std::mutex mutex;
  std::map<long, Evaluation> waiting;
  long next = 0;
  const Deliver deliver = [&](long point, Evaluation evaluation) {
    const std::scoped_lock lock(mutex);
    waiting.emplace(point, std::move(evaluation));
    for (; waiting.contains(next); waiting.erase(next++))
      take({values_at(next), std::move(waiting.at(next))});
  };
  const Meshes first_meshes = adapt_sliding_mesh();
  for_each_index(static_cast<int>(count_chains(!first_meshes.empty())),
                 keeps_meshes_ || first_case_.model(model_)->is_thread_safe(),
                 [&](int chain) { solve_chain(chain, first_meshes, journal, deliver); });
  if (journal != nullptr) journal->end();
}

}  // namespace fluxmap::study
