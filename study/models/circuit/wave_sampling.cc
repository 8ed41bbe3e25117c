#include <algorithm>
#include <cmath>

#include "study/models/circuit/wave_formula.h"

// Where a WaveFormula is sampled. One transient or dc sweep keeps its own samples. Several analyses
// are interpolated on the union of their axes, and a frequency sweep on a denser one.
namespace fluxmap::study {
namespace {

using circuits::Waveform;

/// Of the largest vector in a formula: what is left of a difference below this is rounding.
constexpr double rounding_floor = 1e-12;

Waveform::Axis axis_kind_of(const circuits::Analysis& analysis) {
  if (analysis.runs_over_frequency()) return Waveform::Axis::frequency;
  return analysis.kind() == circuits::Analysis::Kind::tran ? Waveform::Axis::time
                                                           : Waveform::Axis::swept_value;
}

/// Sorted, from `low` to `high`, and without points that differ only by rounding.
std::vector<double> common_axis(std::vector<double> points, double low, double high,
                                bool is_relative) {
  if (low > high) throw SimulationError("the analyses have no range in common");
  std::ranges::sort(points);
  std::vector<double> axis{low};
  for (const double point : points) {
    const double gap = 1e-12 * (is_relative ? point : high - low);
    if (point > axis.back() + gap && point < high - gap) axis.push_back(point);
  }
  if (high > low) axis.push_back(high);
  return axis;
}

}  // namespace

std::set<int> WaveFormula::analyses() const {
  std::set<int> all;
  for (const auto& [analysis, name] : vectors()) all.insert(analysis);
  return all;
}

bool WaveFormula::is_rational() const {
  static const std::set<std::string> rational{"", "+", "-", "*", "/", "ac"};
  return analyses().empty() || (rational.contains(operation_) &&
                                std::ranges::all_of(operands_, &WaveFormula::is_rational));
}

void WaveFormula::add_terms(Kind kind, std::vector<const WaveFormula*>& terms) const {
  const bool is_whole = kind == Kind::noise ? operands_.empty() : kind != Kind::ac || is_rational();
  if (analyses().size() == 1 && is_whole) return terms.push_back(this);
  for (const WaveFormula& operand : operands_) operand.add_terms(kind, terms);
}

std::string WaveFormula::key() const {
  std::string text = operation_ + std::to_string(vectors_.empty() ? number_ : analysis_) + "(";
  for (const std::string& name : vectors_) text.append(name).append(" ");
  for (const WaveFormula& operand : operands_) text += operand.key();
  return text + ")";
}

WaveFormula::Samples WaveFormula::sample(const Recording& recording, const Values& values) const {
  const circuits::Traces& traces = recording.outcome.traces[*analyses().begin()];
  const std::size_t count = std::max<std::size_t>(traces.axis.size(), 1);
  return combine(count, values, [&](const WaveFormula& part) -> std::optional<Samples> {
    if (part.vectors_.empty()) return std::nullopt;
    Samples samples(count);
    for (std::size_t node = 0; node < part.vectors_.size(); ++node) {
      if (part.vectors_[node].empty()) continue;
      std::ranges::transform(samples, traces.vectors.at(part.vectors_[node]), samples.begin(),
                             [&](auto sum, auto value) { return node == 0 ? value : sum - value; });
    }
    return samples;
  });
}

/// Of a noise density, it is the square that is rational.
const circuits::RationalResponse& WaveFormula::response(Recording& recording,
                                                        const Values& values) const {
  const int analysis = *analyses().begin();
  auto known = recording.responses.find(key());
  if (known == recording.responses.end()) {
    Samples samples = sample(recording, values);
    const circuits::Traces& traces = recording.outcome.traces[analysis];
    double largest = 0;
    if (recording.experiments[analysis].analysis.kind() == Kind::noise) {
      for (auto& density : samples) density *= density;
    } else if (operands_.empty() || operation_ == "-" || operation_ == "+") {
      for (const auto& [name, vector] : traces.vectors) {
        for (const auto value : vector) largest = std::max(largest, std::norm(value));
      }
    }
    const double floor = vectors().size() > 1 ? rounding_floor * std::sqrt(largest) : 1e-150;
    known = recording.responses.try_emplace(key(), traces.axis, samples, floor, recording.accuracy)
                .first;
  }
  if (!known->second.is_resolved()) recording.unresolved.insert(analysis);
  return known->second;
}

WaveFormula::Samples WaveFormula::interpolate(const Signal& target, Recording& recording,
                                              const Values& values) const {
  const int analysis = *analyses().begin();
  Samples samples;
  if (target.kind == Waveform::Axis::frequency) {
    const circuits::RationalResponse& fit = response(recording, values);
    const bool is_squared = recording.experiments[analysis].analysis.kind() == Kind::noise;
    for (const double frequency : target.axis)
      samples.push_back(is_squared ? std::sqrt(std::abs(fit.at(frequency))) : fit.at(frequency));
    return samples;
  }
  const Waveform wave =
      Signal{recording.outcome.traces[analysis].axis, sample(recording, values), target.kind}
          .waveform();
  for (const double x : target.axis) samples.emplace_back(wave.at(x));
  return samples;
}

Signal WaveFormula::evaluate(Recording& recording, const Values& values) const {
  const int leading = vectors().front().first;
  const circuits::Analysis& analysis = recording.experiments[leading].analysis;
  const std::vector<double>& own_axis = recording.outcome.traces[leading].axis;
  if (analyses().size() == 1 && !analysis.runs_over_frequency())
    return {own_axis, sample(recording, values), axis_kind_of(analysis)};

  std::vector<const WaveFormula*> terms;
  add_terms(analysis.kind(), terms);
  std::vector<double> points;
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  for (const WaveFormula* term : terms) {
    const int index = *term->analyses().begin();
    const std::vector<double>& axis = analysis.runs_over_frequency()
                                          ? term->response(recording, values).dense_axis()
                                          : recording.outcome.traces[index].axis;
    if (axis.empty())
      throw SimulationError("the waveform has no finite value. Look for a division by zero");
    points.insert(points.end(), axis.begin(), axis.end());
    low = std::max(low, std::min(axis.front(), axis.back()));
    high = std::min(high, std::max(axis.front(), axis.back()));
    if (analysis.runs_over_frequency())
      high = std::min(high, recording.experiments[index].analysis.end());
  }
  Signal signal{common_axis(std::move(points), low, high, analysis.runs_over_frequency()),
                {},
                axis_kind_of(analysis)};
  if (own_axis.back() < own_axis.front()) std::ranges::reverse(signal.axis);
  signal.samples =
      combine(signal.axis.size(), values, [&](const WaveFormula& part) -> std::optional<Samples> {
        if (std::ranges::count(terms, &part) == 0) return std::nullopt;
        return part.interpolate(signal, recording, values);
      });
  return signal;
}

}  // namespace fluxmap::study
