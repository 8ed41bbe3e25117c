#include <algorithm>

#include "core/warnings.h"
#include "study/models/coupled/mda_solver.h"
#include "study/models/coupled/states.h"

namespace fluxmap::study {
namespace {

class CoupledSimulator : public Simulator,
                         public WarmStarted,
                         public CoupledParts,
                         public FixedPointSimulator,
                         public SecondOrderSimulator {
 public:
  explicit CoupledSimulator(const SimulatorContext& setting) : system_(setting) {}

  CoupledSystem& system() override { return system_; }

  void finish(const SimulatorContext& /*setting*/) override {
    for (const Discipline& discipline : system_.disciplines) {
      if (discipline.simulates()) simulated_.push_back(&discipline.model());
    }
  }

  [[nodiscard]] std::vector<std::string> check(const Values& values) const override {
    const Values guessed = at_first_guess(values);
    std::vector<std::string> warnings;
    for (const Discipline& discipline : system_.disciplines)
      add_warnings(discipline.model().check(discipline.inputs_at(guessed)), warnings);
    return warnings;
  }

  void simulate(Values& values, Simulation& simulation) override {
    MdaSolver(system_, values, simulation).solve(values);
  }

  [[nodiscard]] std::vector<ConfigNode> states() const override {
    std::vector<ConfigNode> entries;
    for (const CoupledSystem::State& state : system_.states) entries.push_back(state.feed.entry);
    return entries;
  }
  [[nodiscard]] Slots results() const override { return system_.simulated_slots(); }

  [[nodiscard]] bool has_second_derivatives() const override {
    return std::ranges::all_of(system_.disciplines, [](const Discipline& discipline) {
      return discipline.model().has_second_derivatives();
    });
  }
  void simulate_second_order(std::vector<HyperDual>& values) override {
    Values plain;
    for (const HyperDual& value : values) plain.emplace_back(value.val().val());
    Simulation simulation;
    MdaSolver(system_, plain, simulation).solve_second_order(values);
  }

  [[nodiscard]] bool has_steps() const override {
    return !system_.states.empty() && std::ranges::all_of(system_.states, [](const auto& state) {
      return state.equals.has_value();
    });
  }
  [[nodiscard]] std::vector<double> first_state(const Values& values) const override {
    std::vector<double> guesses;
    for (const CoupledSystem::State& state : system_.states)
      guesses.push_back(values[state.start].val());
    return guesses;
  }
  Advance advance(Values& values, int variables, std::span<const double> state) override {
    Simulation simulation{.variables = variables};
    return MdaSolver(system_, values, simulation).advance(values, state);
  }

  [[nodiscard]] std::vector<Drawn> draw(const Values& values) const override {
    std::vector<Drawn> drawings;
    for (const Discipline& discipline : system_.disciplines) {
      if (drawings.empty())
        drawings = discipline.model().draw(discipline.inputs_at(at_first_guess(values)));
    }
    return drawings;
  }

  /// Its own points form one chain. The keys interleave those of the disciplines, which start at -1
  /// for a mesh that a whole sweep shares.
  [[nodiscard]] Meshes meshes(int /*first*/, int /*count*/) const override {
    Meshes all;
    const auto count = static_cast<int>(simulated_.size());
    for (int index = 0; index < count; ++index) {
      for (auto& [point, mesh] : simulated_[index]->meshes())
        all[(point + 1) * count + index] = std::move(mesh);
    }
    return all;
  }
  void set_meshes(int /*first*/, int /*count*/, const Meshes& meshes) override {
    const auto count = static_cast<int>(simulated_.size());
    std::vector<Meshes> parts(count);
    for (const auto& [key, mesh] : meshes) parts[key % count][key / count - 1] = mesh;
    for (int index = 0; index < count; ++index) simulated_[index]->set_meshes(parts[index]);
  }

  [[nodiscard]] SimulatorTraits traits() const override {
    SimulatorTraits whole{.is_thread_safe = true,
                          .noise = system_.tolerance > 1e-10 ? system_.tolerance : 0};
    bool is_tied_to_first_rank = false;
    for (const CaseModel* model : simulated_) {
      const SimulatorTraits part = model->traits();
      whole.is_thread_safe &= part.is_thread_safe;
      whole.can_refine |= part.can_refine;
      whole.accuracy = std::max(whole.accuracy, part.accuracy);
      whole.noise = std::max(whole.noise, part.noise);
      whole.is_expensive |= part.is_expensive;
      whole.keeps_meshes |= part.keeps_meshes;
      whole.writes_pictures |= part.writes_pictures;
      is_tied_to_first_rank |= part.is_expensive && part.ranks == Ranks::first;
    }
    whole.ranks = whole.is_expensive && !is_tied_to_first_rank ? Ranks::any : Ranks::first;
    return whole;
  }

  [[nodiscard]] SimulatorSources sources() const override {
    SimulatorSources all;
    for (const Discipline& discipline : system_.disciplines)
      all.digests.push_back(discipline.model().digest());
    for (const CaseModel* model : simulated_)
      std::ranges::copy(model->simulator().sources().program_files,
                        std::back_inserter(all.program_files));
    return all;
  }

 private:
  [[nodiscard]] Values at_first_guess(Values values) const {
    for (const CoupledSystem::State& state : system_.states) {
      values[state.slot] =
          std::clamp(values[state.start].val(), state.feed.variable.min, state.feed.variable.max);
    }
    return values;
  }

  CoupledSystem system_;
  /// The disciplines from which more is needed than formulas and masses.
  std::vector<CaseModel*> simulated_;
};

}  // namespace

ModelKind coupled_kind() {
  return {"coupled",
          "Models that feed one another, or equations of state. Formulas call `result(output)` or "
          "`result(discipline, output)`, and use the states by name.",
          CoupledSystem::keys(),
          {&state_section()},
          [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
            return std::make_unique<CoupledSimulator>(setting);
          },
          "files"};
}

}  // namespace fluxmap::study
