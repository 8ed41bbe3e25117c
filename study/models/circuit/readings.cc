#include "study/models/circuit/readings.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "core/warnings.h"

namespace fluxmap::study {
namespace {

double scale_of(const Measure* measure, const Signal& signal, Readings::Scale scale) {
  if (measure == nullptr || measure->scale == Measure::Scale::itself) return 0;
  if (measure->scale == Measure::Scale::one) return 1;
  double largest = 0;
  for (const auto sample : signal.samples) largest = std::max(largest, std::abs(sample.real()));
  if (scale == Readings::Scale::peak) return largest;
  constexpr double peak_to_mean = 4;
  double area = 0;
  for (std::size_t index = 1; index < signal.axis.size(); ++index)
    area += std::abs(signal.samples[index].real()) * (signal.axis[index] - signal.axis[index - 1]);
  return std::min(largest, peak_to_mean * area / (signal.axis.back() - signal.axis.front()));
}

/// The x that a measure is about: the middle of its window, or near the start of one that it sums
/// over. It is 0 if there is none.
double place_of(const Measure* measure, std::span<const double> numbers, const Signal& signal,
                double value) {
  if (measure != nullptr &&
      (measure->name == "integral" || measure->name == "mean" || measure->name == "rms")) {
    constexpr double lead = 0.05;
    return numbers.empty() ? lead * signal.axis.back()
                           : std::lerp(numbers.front(), numbers.back(), lead);
  }
  if (measure == nullptr || numbers.empty() || measure->name == "harmonic" ||
      measure->name == "thd")
    return 0;
  if (measure->name == "crossing" || measure->name == "settling") return value;
  return (numbers.front() + numbers.back()) / 2;
}

}  // namespace

Readings::Readings(Inputs& inputs, const std::vector<ConfigNode>& analyses,
                   const circuits::Names& words, Scale scale)
    : inputs_(&inputs), words_(&words), scale_(scale) {
  for (const ConfigNode& text : analyses) analyses_.emplace_back(text, inputs);
  std::vector<std::string> names = WaveFormula::call_names();
  std::ranges::move(names_of(measures()), std::back_inserter(names));
  names.emplace_back("@");
  inputs_->scope().offer_calls(names, [this](const Expression& call, const Origin& origin) {
    return compile(call, origin);
  });
}

Slots Readings::results() const {
  Slots slots;
  for (const Reading& reading : readings_) slots.push_back(reading.result);
  return slots;
}

long Readings::count_of(Kind kind) const {
  return std::ranges::count(analyses_, kind, &AnalysisText::kind);
}

/// A measure that names no analysis takes the transient, or else the only sweep.
int Readings::find_analysis(std::optional<Kind> kind, int occurrence, const Origin& origin) const {
  for (const Kind usual : {Kind::tran, Kind::dc, Kind::ac}) {
    if (!kind && has(usual)) kind = usual;
  }
  if (kind && occurrence == 0 && count_of(*kind) > 1) {
    throw InputError(origin,
                     "several analyses fit. Say which, as in tran(v(out), 2) or ac(v(out), 1)");
  }
  int passed = 0;
  for (int index = 0; index < std::ssize(analyses_); ++index) {
    if (analyses_[index].kind() == kind && ++passed >= occurrence) return index;
  }
  throw InputError(origin, fmt::format("the model has no such {} analysis. Add it to `analysis`",
                                       kind == Kind::noise ? "noise" : "ac, dc or tran"));
}

/// An operating point is added if one is needed.
void Readings::bind(Reading& reading) {
  const Origin& origin = reading.origin;
  std::optional<Kind> needed;
  if (reading.measure == nullptr) {
    if (reading.wave.has_own_analysis()) {
      throw InputError(origin,
                       "this is a waveform. Take a number from it, as in at(wave, x) or max(wave)");
    }
    if (!has(Kind::op))
      analyses_.emplace_back(ConfigNode{.kind = ConfigNode::Kind::text, .text = "op"}, *inputs_);
    needed = Kind::op;
  } else if (reading.measure->domain != Measure::Domain::any) {
    needed = reading.measure->domain == Measure::Domain::time ? Kind::tran : Kind::ac;
  }
  const auto find = [&](std::optional<Kind> kind, int occurrence) {
    if (kind && needed && kind != needed) {
      throw InputError(origin,
                       fmt::format("{} needs a waveform of {} analysis", reading.measure->name,
                                   needed == Kind::ac ? "an ac" : "a tran"));
    }
    return find_analysis(kind ? kind : needed, occurrence, origin);
  };
  reading.wave.bind(find, origin);
  for (const auto& [analysis, name] : reading.wave.vectors()) {
    std::vector<std::string>& wanted = analyses_[analysis].vectors;
    if ((analyses_[analysis].kind() == Kind::noise) != name.ends_with("noise_spectrum")) {
      throw InputError(origin, "a noise analysis gives onoise() and inoise(), and no other does");
    }
    if (!name.empty() && std::ranges::count(wanted, name) == 0) wanted.push_back(name);
  }
}

std::optional<Slot> Readings::compile(const Expression& call, const Origin& origin) {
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
  Reading reading{{wave, origin, scope, *words_}, measure, origin};
  for (std::size_t index = 1; measure != nullptr && index < call.arguments.size(); ++index)
    reading.numbers.push_back(scope.compile(call.arguments[index], origin).front());
  bind(reading);
  reading.result = scope.tape().input(Stage::simulated);
  return readings_.emplace_back(std::move(reading)).result;
}

Readings::Taken Readings::take(Recording& recording, Values& values) const {
  Taken taken;
  for (const Reading& reading : readings_) {
    // A measure's numbers may be formulas of the measures before it.
    inputs_->scope().tape().run(Stage::simulated, values);
    std::vector<double> numbers;
    for (const Slot slot : reading.numbers) numbers.push_back(values[slot].val());
    try {
      Signal signal = reading.wave.evaluate(recording, values);
      const double value = reading.measure == nullptr ? signal.real_samples().front()
                                                      : reading.measure->take(signal, numbers);
      values[reading.result] = value;
      if (const double x = place_of(reading.measure, numbers, signal, value); x > 0)
        taken.earliest = std::min(taken.earliest, x);
      taken.estimates.push_back({value, 0, scale_of(reading.measure, signal, scale_)});
      for (const std::string& warning : signal.warnings)
        taken.warnings.push_back(located(reading.origin, warning));
    } catch (const SimulationError& error) {
      taken.failure.emplace(reading.origin, error.what());
      break;
    }
  }
  return taken;
}

}  // namespace fluxmap::study
