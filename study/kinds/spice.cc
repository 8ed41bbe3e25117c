#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "circuits/rational.h"
#include "core/problem.h"
#include "core/spelling.h"
#include "core/text_file.h"

#include "study/kinds/measures.h"
#include "study/kinds/wave_formula.h"
#include "study/simulator.h"

namespace fluxmap::study {
namespace {

using circuits::Analysis;

/// An analysis whose {formulas} are filled in at each design.
class AnalysisText {
 public:
  AnalysisText(const Entry& entry, Inputs& inputs) : origin_(entry.origin) {
    std::string_view rest = entry.as_text();
    for (auto open = rest.find('{'); open != std::string_view::npos; open = rest.find('{')) {
      const auto close = rest.find('}', open);
      if (close == std::string_view::npos) entry.refuse("a { is not closed. Write {formula}");
      parts_.emplace_back(rest.substr(0, open));
      slots_.push_back(inputs.add(parse_formula(rest.substr(open + 1, close - open - 1), origin_)));
      rest.remove_prefix(close + 1);
    }
    parts_.emplace_back(rest);
    kind_ = Analysis::kind_of(parts_.front(), origin_);
  }

  [[nodiscard]] Analysis::Kind kind() const { return kind_; }

  [[nodiscard]] Analysis at(const Values& values, double sampling) const {
    std::string text = parts_.front();
    for (std::size_t index = 0; index < slots_.size(); ++index)
      text += fmt::format("{}{}", values[slots_[index]].val(), parts_[index + 1]);
    return {text, sampling, origin_};
  }

  std::vector<std::string> vectors;

 private:
  Origin origin_;
  Analysis::Kind kind_;
  std::vector<std::string> parts_;
  Slots slots_;
};

std::vector<double> real_parts(const WaveFormula::Samples& samples) {
  std::vector<double> values;
  for (const auto& sample : samples) {
    if (sample.imag() != 0)
      throw SimulationError("the waveform is complex. Take its mag, db, phase, real or imag");
    values.push_back(sample.real());
  }
  return values;
}

class CircuitSimulator : public Simulator {
 public:
  explicit CircuitSimulator(const Setting& setting)
      : inputs_(&setting.inputs),
        netlist_(setting.folder / setting.table["netlist"].text, setting.table["netlist"].origin) {
    const Table& table = setting.table;
    if (const Entry* entry = table.find("analysis")) {
      for (const Entry& text : entry->one_or_many()) analyses_.emplace_back(text, *inputs_);
    }
    if (const Entry* entry = table.find("sampling"))
      sampling_ = inputs_->constant(*entry, 1e-6, 1e6);
    if (const Entry* entry = table.find("timeout")) timeout_ = inputs_->constant(*entry, 1e-3, 1e8);
    if (const Entry* entry = table.find("accuracy"))
      accuracy_ = inputs_->constant(*entry, 1e-12, 0.5);
    link_parameters(setting);
    std::vector<std::string> names = WaveFormula::call_names();
    std::ranges::move(names_of(measures()), std::back_inserter(names));
    names.emplace_back("@");
    inputs_->scope().offer_calls(names, [this](const Expression& call, const Origin& origin) {
      return compile(call, origin);
    });
  }

  void finish(const Setting& setting) override {
    for (const Entry& variable : setting.idle_variables()) {
      variable.refuse(fmt::format(
          "nothing uses '{}': {} has no .param of that name. {}", variable.name,
          netlist_.file().filename().string(),
          suggest(variable.name, {netlist_.parameters().begin(), netlist_.parameters().end()})));
    }
    std::vector<std::string> saved;
    for (const AnalysisText& analysis : analyses_)
      saved.insert(saved.end(), analysis.vectors.begin(), analysis.vectors.end());
    circuit_.emplace(netlist_, parameter_names_, saved, timeout_);
  }

  void check(const Values& values) const override {
    static_cast<void>(experiments_at(values));
    circuit_->simulate(parameters_at(values), {});
  }

  void simulate(Values& values, Simulation& simulation) override {
    const std::vector<circuits::Experiment> experiments = experiments_at(values);
    std::vector<circuits::Traces> traces = circuit_->simulate(parameters_at(values), experiments);
    if (!simulation.file_stem.empty()) write_waveforms(simulation.file_stem, experiments, traces);
    for (std::size_t index = 0; index < traces.size(); ++index) {
      simulation.statistics[circuit_points] += std::max(1L, std::ssize(traces[index].axis));
      if (analyses_[index].kind() == Analysis::Kind::ac)
        traces[index] = circuits::with_frequencies_filled_in(traces[index]);
    }
    for (const Reading& reading : readings_) {
      // A measure's numbers may be formulas of the measures before it.
      inputs_->scope().program().run(Stage::simulated, values);
      try {
        values[reading.result] = take(reading, traces[reading.analysis], values);
      } catch (const SimulationError& error) {
        throw InputError(reading.origin, error.what());
      }
    }
  }

  [[nodiscard]] bool writes_pictures() const override { return true; }
  [[nodiscard]] bool offers_gradient() const override { return false; }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  [[nodiscard]] bool is_dear() const override { return true; }
  [[nodiscard]] Ranks ranks() const override { return Ranks::any; }
  [[nodiscard]] std::vector<std::filesystem::path> files() const override {
    std::vector<std::filesystem::path> all = netlist_.files();
    all.push_back(netlist_.file().parent_path() / ".spiceinit");
    return all;
  }
  [[nodiscard]] double accuracy() const override { return accuracy_; }
  /// A transient's time steps change with the design; the other analyses end on a Newton step.
  [[nodiscard]] double noise() const override {
    return count_of(Analysis::Kind::tran) > 0 ? 1e-5 : 1e-9;
  }

 private:
  struct Reading {
    WaveFormula wave;
    /// Null for a value at the operating point.
    const Measure* measure;
    Slots numbers;
    int analysis;
    Origin origin;
    Slot result;
  };

  void link_parameters(const Setting& setting) {
    std::map<std::string, std::string> linked;
    for (const Entry& entry : setting.names) {
      const std::string name = lower_case(entry.name);
      if (!netlist_.parameters().contains(name)) continue;
      if (const auto [earlier, is_new] = linked.try_emplace(name, entry.name); !is_new) {
        if (earlier->second == entry.name) continue;
        entry.refuse(fmt::format("a netlist cannot tell '{}' from '{}'. Rename one", entry.name,
                                 earlier->second));
      }
      parameter_names_.push_back(name);
      parameter_slots_.push_back(
          inputs_->add({{.kind = Expression::Kind::name, .text = entry.name}, entry.origin}));
    }
  }

  [[nodiscard]] long count_of(Analysis::Kind kind) const {
    return std::ranges::count(analyses_, kind, &AnalysisText::kind);
  }

  /// An operating point is added if one is needed. A measure that names no analysis takes the
  /// transient, or else the only sweep.
  int find_analysis(const WaveFormula& wave, bool is_measure, const Origin& origin) {
    using enum Analysis::Kind;
    auto [kind, occurrence] = wave.analysis();
    if (!is_measure && kind)
      throw InputError(origin,
                       "this is a waveform. Take a number from it, as in at(wave, x) or max(wave)");
    if (!is_measure && count_of(op) == 0)
      analyses_.emplace_back(Entry{.kind = Entry::Kind::text, .text = "op"}, *inputs_);
    if (!is_measure) kind = op;
    for (const Analysis::Kind usual : {tran, dc, ac}) {
      if (!kind && count_of(usual) > 0) kind = usual;
    }
    if (kind && occurrence == 0 && count_of(*kind) > 1) {
      throw InputError(origin,
                       "several analyses fit. Say which, as in tran(v(out), 2) or ac(v(out), 1)");
    }
    int passed = 0;
    for (int index = 0; index < std::ssize(analyses_); ++index) {
      if (analyses_[index].kind() == kind && ++passed >= occurrence) return index;
    }
    throw InputError(origin, "the model has no such ac, dc or tran analysis. Add it to `analysis`");
  }

  std::optional<Slot> compile(const Expression& call, const Origin& origin) {
    Scope& scope = inputs_->scope();
    const auto table = measures();
    const auto known = std::ranges::find(table, call.text, &Measure::name);
    const Measure* measure = known == table.end() ? nullptr : &*known;
    const bool wraps = measure != nullptr || call.text == "op";
    if (wraps && call.arguments.empty())
      throw InputError(origin, call.text + " needs a waveform, such as v(out)");
    const Expression& wave = wraps ? call.arguments.front() : call;
    const bool fits =
        measure != nullptr && std::ranges::count(measure->counts, call.arguments.size() - 1) > 0;
    if ((call.text == "min" || call.text == "max") && !(fits && WaveFormula::is_wave(wave)))
      return std::nullopt;
    if (!WaveFormula::is_wave(wave) || (measure != nullptr && !fits)) {
      throw InputError(origin,
                       fmt::format("write {}, with a waveform such as v(out)",
                                   measure != nullptr ? measure->usage : call.text + "(wave)"));
    }
    Reading reading{{wave, origin, scope, netlist_}, measure, {}, 0, origin, 0};
    for (std::size_t index = 1; measure != nullptr && index < call.arguments.size(); ++index) {
      reading.numbers.push_back(scope.compile(call.arguments[index], origin).front());
    }
    reading.analysis = find_analysis(reading.wave, measure != nullptr, origin);
    std::vector<std::string>& wanted = analyses_[reading.analysis].vectors;
    for (const std::string& name : reading.wave.vectors()) {
      if (std::ranges::count(wanted, name) == 0) wanted.push_back(name);
    }
    reading.result = scope.program().input(Stage::simulated);
    return readings_.emplace_back(std::move(reading)).result;
  }

  [[nodiscard]] double take(const Reading& reading, const circuits::Traces& traces,
                            const Values& values) const {
    const std::vector<double> samples = real_parts(reading.wave.evaluate(traces, values));
    if (reading.measure == nullptr) return samples.front();
    std::vector<double> numbers;
    for (const Slot slot : reading.numbers) numbers.push_back(values[slot].val());
    return reading.measure->take(
        {traces.axis, samples, analyses_[reading.analysis].kind() == Analysis::Kind::ac}, numbers);
  }

  [[nodiscard]] std::vector<double> parameters_at(const Values& values) const {
    std::vector<double> numbers;
    for (const Slot slot : parameter_slots_) numbers.push_back(values[slot].val());
    return numbers;
  }

  [[nodiscard]] std::vector<circuits::Experiment> experiments_at(const Values& values) const {
    std::vector<circuits::Experiment> experiments;
    for (const AnalysisText& analysis : analyses_)
      experiments.push_back({analysis.at(values, sampling_), analysis.vectors});
    return experiments;
  }

  static void write_waveforms(const std::filesystem::path& stem,
                              std::span<const circuits::Experiment> experiments,
                              std::span<const circuits::Traces> traces) {
    for (std::size_t index = 0; index < traces.size(); ++index) {
      const Analysis& analysis = experiments[index].analysis;
      if (analysis.kind() == Analysis::Kind::op) continue;
      write_text_file(fmt::format("{}_{}.csv", stem.string(), index + 1),
                      circuits::to_csv(traces[index], analysis));
      for (const bool of_currents : {false, true}) {
        const std::string chart = circuits::to_chart(traces[index], analysis, of_currents);
        if (!chart.empty())
          write_text_file(fmt::format("{}_{}_{}.svg", stem.string(), index + 1,
                                      of_currents ? "currents" : "voltages"),
                          chart);
      }
    }
  }

  Inputs* inputs_;
  circuits::Netlist netlist_;
  std::vector<AnalysisText> analyses_;
  double sampling_ = 1;
  double timeout_ = 600;
  double accuracy_ = 1e-3;
  std::vector<std::string> parameter_names_;
  Slots parameter_slots_;
  std::vector<Reading> readings_;
  std::optional<circuits::Circuit> circuit_;
};

/// A tenth of the samples. An operating point alone has none to spare.
std::vector<Entry> fewer_samples(const Entry& model) {
  const Entry* analysis = model.find("analysis");
  const auto is_sweep = [](const Entry& text) {
    return Analysis::kind_of(text.as_text(), text.origin) != Analysis::Kind::op;
  };
  if (analysis == nullptr || model.find("sampling") != nullptr ||
      std::ranges::none_of(analysis->one_or_many(), is_sweep))
    return {};
  return {{.kind = Entry::Kind::number, .name = "sampling", .number = 0.1}};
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
        "`op`, `ac`, `dc` or `tran` as in ngspice, or a list of them. `{formula}` is filled in."},
       {"sampling", formula, "Multiplies the density of every analysis's points. Default 1."},
       {"timeout", formula, "In seconds, for one simulation. Default 600."},
       {"accuracy", formula,
        "The relative error that you trust the outputs to; it sets the default tolerance. Default "
        "1e-3."}},
      {},
      [](const Setting& setting) -> std::unique_ptr<Simulator> {
        return std::make_unique<CircuitSimulator>(setting);
      },
      "waveform",
      fewer_samples};
}

}  // namespace fluxmap::study
