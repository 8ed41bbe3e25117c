#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <deque>
#include <numeric>

#include "core/problem/problem.h"
#include "core/system/interrupt.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "core/warnings.h"
#include "study/models/circuit/library_corners.h"
#include "study/models/circuit/parameter_links.h"
#include "study/models/circuit/readings.h"

namespace fluxmap::study {
namespace {

using circuits::Analysis;

/// A frequency sweep that is too sparse is repeated four times as densely, within these limits.
constexpr int max_frequency_halvings = 8;
constexpr std::size_t max_frequencies = 25000;

void write_waveforms(const std::filesystem::path& stem, const Recording& recording) {
  for (std::size_t index = 0; index < recording.experiments.size(); ++index) {
    const Analysis& analysis = recording.experiments[index].analysis;
    const circuits::Traces& traces = recording.outcome.traces[index];
    if (analysis.kind() == Analysis::Kind::op) continue;
    write_text_file(fmt::format("{}_{}.csv", stem.string(), index + 1),
                    circuits::to_csv(traces, analysis));
    for (const bool of_currents : {false, true}) {
      const std::string chart = circuits::to_chart(traces, analysis, of_currents);
      if (!chart.empty())
        write_text_file(fmt::format("{}_{}_{}.svg", stem.string(), index + 1,
                                    of_currents ? "currents" : "voltages"),
                        chart);
    }
  }
}

void warn_of_home_settings(const std::filesystem::path& folder, const SimulatorContext& setting) {
  std::error_code ignored;
  const passwd* user = getpwuid(getuid());
  if (user == nullptr || std::filesystem::exists(folder / ".spiceinit", ignored) ||
      !std::filesystem::exists(std::filesystem::path(user->pw_dir) / ".spiceinit", ignored))
    return;
  setting.inputs.warn(setting.table["netlist"].origin,
                      "the .spiceinit of your home folder is not read. Put a copy, or an empty "
                      "one, beside the netlist");
}

class CircuitSimulator : public Simulator, public WarmStarted {
 public:
  explicit CircuitSimulator(const SimulatorContext& setting)
      : corners_(setting),
        links_(setting, corners_.netlists()),
        readings_(setting.inputs,
                  setting.table.find("analysis") != nullptr
                      ? setting.table["analysis"].one_or_many()
                      : std::vector<ConfigNode>(),
                  corners_.netlists().front().listing().words, Readings::Scale::peak),
        is_step_fixed_(setting.table.is_set("fixed_step")) {
    const Table& table = setting.table;
    const Inputs& inputs = setting.inputs;
    if (const ConfigNode* entry = table.find("sampling"))
      sampling_ = inputs.constant(*entry, 1e-6, 1e6);
    if (const ConfigNode* entry = table.find("timeout"))
      timeout_ = inputs.constant(*entry, 1e-3, 1e8);
    if (const ConfigNode* entry = table.find("accuracy"))
      accuracy_ = inputs.constant(*entry, 1e-12, 0.5);
  }

  void finish(const SimulatorContext& setting) override {
    circuits::Names vectors;
    Slots analysis_inputs;
    for (const AnalysisText& analysis : readings_.analyses()) {
      vectors.insert(analysis.vectors.begin(), analysis.vectors.end());
      std::ranges::copy(analysis.slots(), std::back_inserter(analysis_inputs));
    }
    links_.check(setting, analysis_inputs);
    for (const circuits::Netlist& netlist : corners_.netlists()) {
      const circuits::Circuit& circuit =
          circuits_.emplace_back(netlist, links_.names(), vectors, timeout_);
      for (const circuits::SourceLine& line : netlist.notes().warnings)
        setting.inputs.warn(netlist.origin_of(line), line.text);
      for (const std::string& warning : circuit.setup().warnings) setting.inputs.warn({}, warning);
    }
    warn_of_home_settings(corners_.netlists().front().file().parent_path(), setting);
  }

  [[nodiscard]] std::vector<std::string> check(const Values& values) const override {
    static_cast<void>(experiments_at(values, 0));
    return circuits_[corners_.index_at(values)].simulate(links_.values_at(values), {}).warnings;
  }

  void simulate(Values& values, Simulation& simulation) override {
    const bool refines = simulation.finer && can_refine() && !is_step_fixed_;
    const int halvings = halvings_at(simulation.point) + (refines ? 1 : 0);
    Readings::Taken taken = read(values, halvings, simulation);
    simulation.warnings = std::move(taken.warnings);
    if (!can_refine() || !(simulation.finer || simulation.wants_errors)) return;
    simulation.estimates = std::move(taken.estimates);
    estimate_step_errors(values, halvings, refines, simulation);
    const std::scoped_lock lock(mutex_);
    if (refines) halvings_[simulation.point] = halvings;
  }

  [[nodiscard]] SimulatorSources sources() const override {
    std::vector<std::filesystem::path> all;
    for (const circuits::Netlist& netlist : corners_.netlists())
      std::ranges::move(netlist.files(), std::back_inserter(all));
    all.push_back(corners_.netlists().front().file().parent_path() / ".spiceinit");
    return {.files = all, .digests = circuits_.front().setup().commands};
  }
  [[nodiscard]] Slots results() const override { return readings_.results(); }

  /// A transient's mesh is its time step, as a number of halvings.
  [[nodiscard]] Meshes meshes(int first, int count) const override {
    Meshes stored;
    for (int point = first; point < first + count; ++point) {
      if (halvings_at(point) > 0) stored[point] = std::to_string(halvings_at(point));
    }
    return stored;
  }
  void set_meshes(int first, int count, const Meshes& meshes) override {
    const std::scoped_lock lock(mutex_);
    halvings_.erase(halvings_.lower_bound(first), halvings_.lower_bound(first + count));
    for (const auto& [point, text] : meshes) {
      if (point >= first && point < first + count) halvings_[point] = std::stoi(text);
    }
  }

  [[nodiscard]] SimulatorTraits traits() const override {
    return {
        .offers_gradient = false,
        .is_thread_safe = true,
        .can_refine = can_refine(),
        .accuracy = accuracy_,
        // A transient's time steps change with the design; the other analyses end on a Newton step.
        .noise = can_refine() ? 1e-5 : 1e-9,
        .inaccuracy = {"Give the transient a smaller step, or set `sampling = 4` or more", 1e-1},
        .is_expensive = true,
        .ranks = Ranks::any,
        .writes_pictures = true};
  }

 private:
  [[nodiscard]] bool can_refine() const { return readings_.has(Analysis::Kind::tran); }

  [[nodiscard]] int halvings_at(int point) const {
    const std::scoped_lock lock(mutex_);
    return halvings_.contains(point) ? halvings_.at(point) : 0;
  }

  [[nodiscard]] std::vector<circuits::AnalysisRequest> experiments_at(const Values& values,
                                                                      int halvings) const {
    std::vector<circuits::AnalysisRequest> experiments;
    for (const AnalysisText& text : readings_.analyses()) {
      experiments.push_back({text.at(values, sampling_), text.vectors});
      if (text.kind() == Analysis::Kind::tran) experiments.back().analysis.halve_steps(halvings);
    }
    return experiments;
  }

  void record(const Values& values, std::span<const int> analyses, Recording& recording,
              Simulation& simulation) const {
    std::vector<circuits::AnalysisRequest> experiments;
    for (const int index : analyses) experiments.push_back(recording.experiments[index]);
    circuits::Outcome outcome =
        circuits_[corners_.index_at(values)].simulate(links_.values_at(values), experiments);
    for (std::size_t place = 0; place < analyses.size(); ++place) {
      simulation.statistics[circuit_points] += std::max(1L, std::ssize(outcome.traces[place].axis));
      recording.outcome.traces[analyses[place]] = std::move(outcome.traces[place]);
    }
    std::ranges::move(outcome.warnings, std::back_inserter(recording.outcome.warnings));
    recording.responses.clear();
    recording.unresolved.clear();
  }

  /// Simulates, and fills the slots of the measures.
  Readings::Taken read(Values& values, int halvings, Simulation& simulation) const {
    Recording recording{experiments_at(values, halvings), {}, std::max(accuracy_, 1e-6)};
    recording.outcome.traces.resize(recording.experiments.size());
    std::vector<int> pending(recording.experiments.size());
    std::iota(pending.begin(), pending.end(), 0);
    Readings::Taken taken;
    do {
      record(values, pending, recording, simulation);
      taken = readings_.take(recording, values);
      pending.clear();
      for (const int index : recording.unresolved) {
        Analysis& sweep = recording.experiments[index].analysis;
        if (sweep.halvings() >= max_frequency_halvings ||
            recording.outcome.traces[index].axis.size() > max_frequencies)
          continue;
        sweep.halve_steps(2);
        pending.push_back(index);
      }
    } while (!pending.empty());
    if (!simulation.file_stem.empty()) write_waveforms(simulation.file_stem, recording);
    if (taken.failure) throw InputError(*taken.failure);
    std::ranges::move(recording.outcome.warnings, std::back_inserter(taken.warnings));
    for (const int index : recording.unresolved) {
      taken.warnings.push_back(located(
          readings_.analyses()[index].origin(),
          fmt::format("even {} frequencies do not resolve the response, so a measure may miss what "
                      "lies between them. Narrow the range, or give more points",
                      recording.outcome.traces[index].axis.size())));
    }
    return taken;
  }

  /// Richardson's estimate for a method of first order, which backward Euler is and the others are
  /// at every switching: with f(h) at the step h, the error is 2 |f(h) - f(h/2)|, or |f(h) -
  /// f(2h)|. While the two differ widely they are not yet converging, and the step is halved again.
  void estimate_step_errors(const Values& values, int halvings, bool is_refined,
                            Simulation& simulation) const {
    constexpr double converging_change = 0.1;
    constexpr int max_halvings = 3;
    std::vector<Estimate>& estimates = simulation.estimates;
    std::vector<Estimate> before = estimates;
    Simulation other;
    try {
      bool is_converging = false;
      for (int more = 1; more <= max_halvings && !is_converging; ++more) {
        Values again = values;
        const std::vector<Estimate> next =
            read(again, is_refined ? halvings - 1 : halvings + more, other).estimates;
        is_converging = true;
        for (std::size_t index = 0; index < next.size(); ++index) {
          const double change = std::abs(next[index].value - before[index].value);
          estimates[index].error =
              std::abs(next[index].value - estimates[index].value) + (is_refined ? 0 : change);
          is_converging &=
              is_refined || change <= converging_change * std::max(std::abs(next[index].value),
                                                                   1e-2 * next[index].absolute_sum);
        }
        before = next;
      }
    } catch (const std::runtime_error& error) {
      stop_if_interrupted();
      estimates.clear();
      simulation.warnings.push_back(fmt::format(
          "the transient's error is not known, because another time step fails: {}", error.what()));
    }
    simulation.statistics[circuit_points] += other.statistics[circuit_points];
  }

  LibraryCorners corners_;
  ParameterLinks links_;
  Readings readings_;
  double sampling_ = 1;
  double timeout_ = 600;
  double accuracy_ = 1e-3;
  bool is_step_fixed_;
  std::deque<circuits::Circuit> circuits_;
  mutable std::mutex mutex_;
  /// By point of the grid: how often the final checks have halved the time step.
  std::map<int, int> halvings_;
};

/// A tenth of the samples. An operating point alone has none to spare.
std::vector<ConfigNode> fewer_samples(const ConfigNode& model) {
  const ConfigNode* analysis = model.find("analysis");
  const auto is_sweep = [](const ConfigNode& text) {
    return Analysis::kind_of(text.as_text(), text.origin) != Analysis::Kind::op;
  };
  if (analysis == nullptr || model.find("sampling") != nullptr ||
      std::ranges::none_of(analysis->one_or_many(), is_sweep))
    return {};
  return {{.kind = ConfigNode::Kind::number, .name = "sampling", .number = 0.1}};
}

}  // namespace

ModelKind spice_kind() {
  using enum Key::Type;
  return {
      "spice",
      "A circuit, simulated by ngspice.",
      {{"netlist", text,
        "A file that runs in ngspice. Each variable and parameter sets the `.param` of its name.",
        true},
       {"analysis", any,
        "`op`, `ac`, `dc`, `tran` or `noise` as in ngspice, or a list of them. `{formula}` is "
        "filled in."},
       {"sampling", formula, "Multiplies the density of every analysis's points. Default 1."},
       {"fixed_step", flag,
        "The transient's step is a part of the problem. The final check then estimates its error, "
        "but keeps it."},
       {"timeout", formula, "In seconds, for one simulation. Default 600."},
       {"accuracy", formula,
        "The relative error that you trust the outputs to. It sets the default tolerance, and a "
        "larger estimated error is warned of. Default 1e-3."}},
      {},
      [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
        return std::make_unique<CircuitSimulator>(setting);
      },
      "waveform",
      fewer_samples,
      CornerValues::numbers_or_words};
}

}  // namespace fluxmap::study
