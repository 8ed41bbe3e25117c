#include "study/models/transient/transient_outputs.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

/// To the measures, the device is one element of a circuit with this name.
constexpr std::string_view device_element = "fluxmap";

std::string vector_of_wave(std::size_t wave) {
  return fmt::format("@{}[w{}]", device_element, wave);
}

bool is_measure(const Expression& call) {
  return call.kind == Expression::Kind::call &&
         std::ranges::count(measures(), call.text, &Measure::name) > 0 &&
         ((call.text != "min" && call.text != "max") || call.arguments.size() != 2);
}

bool is_circuit_call(const Expression& call) {
  return call.kind == Expression::Kind::call
             ? lower_case(call.text) == "v" || lower_case(call.text) == "i"
             : call.text.starts_with('@');
}

bool is_fixed_in_time(const FieldCall& call) {
  return call.source == FieldCall::Source::size || call.source == FieldCall::Source::coordinate ||
         call.name == "fill" || call.name == "resistance";
}

std::string text_of_call(const Expression& call) {
  if (call.kind != Expression::Kind::call) return call.text;
  std::vector<std::string> parts;
  std::ranges::transform(call.arguments, std::back_inserter(parts), text_of_call);
  if (is_plain_name(call.text)) return fmt::format("{}({})", call.text, fmt::join(parts, " "));
  return fmt::format("{}{}{}", parts.front() == "0" ? "" : parts.front(), call.text, parts.back());
}

}  // namespace

TransientOutputs::TransientOutputs(DeviceFormulas& device, const SimulatorContext& setting)
    : scope_(&setting.inputs.scope()),
      has_motion_(setting.table.find("motion") != nullptr),
      words_{std::string(device_element)},
      field_(device, setting),
      readings_(setting.inputs, {{.kind = ConfigNode::Kind::text, .text = "tran 1 1"}}, words_,
                Readings::Scale::typical) {
  std::vector<std::string> names{"position", "speed", "time", "v", "i", "V", "I", "@"};
  std::ranges::move(names_of(measures()), std::back_inserter(names));
  for (const FieldCall& call : field_calls()) {
    if (call.source != FieldCall::Source::phasor) names.emplace_back(call.name);
  }
  scope_->offer_list_calls(std::move(names), [this](const Expression& call, const Origin& origin) {
    return compile(call, origin);
  });
}

void TransientOutputs::add_circuit(const circuits::Names& words) {
  words_.insert(words.begin(), words.end());
  has_circuit_ = true;
}

std::vector<std::string> TransientOutputs::circuit_vectors() const {
  std::vector<std::string> names = readings_.analyses().front().vectors;
  std::erase_if(names, [](const std::string& name) {
    return name.starts_with(fmt::format("@{}[", device_element));
  });
  return names;
}

std::optional<Slots> TransientOutputs::compile(const Expression& call, const Origin& origin) {
  if (const FieldCall* known = find_field_call(call.text);
      known != nullptr && is_fixed_in_time(*known))
    return field_.compile(call, origin);
  if (std::ranges::count(measures(), call.text, &Measure::name) == 0) {
    throw InputError(
        origin, fmt::format("in a transient, {0} is a waveform. Take a number from it, as in "
                            "at({0}, 1e-3) or max({0})",
                            call.arguments.empty() ? text_of_call(call) : call.text + "(...)"));
  }
  if (!is_measure(call) || call.arguments.empty()) return std::nullopt;
  Slots slots;
  std::size_t length = 0;
  do {
    Expression measure = call;
    measure.arguments.front() = with_vectors(call.arguments.front(), slots.size(), length, origin);
    const bool may_reduce =
        call.arguments.size() == 1 && (call.text == "mean" || call.text == "rms");
    const std::optional<Slot> slot = may_reduce && !WaveFormula::is_wave(measure.arguments.front())
                                         ? std::nullopt
                                         : readings_.compile(measure, origin);
    if (!slot) return std::nullopt;
    slots.push_back(*slot);
  } while (slots.size() < length);
  return length > 0 ? scope_->as_list(std::move(slots)) : slots;
}

std::vector<TransientOutputs::Wave> TransientOutputs::waves_of(const Expression& part,
                                                               const Origin& origin) {
  const bool is_call = part.kind == Expression::Kind::call;
  if (part.text == "time" && (is_call || !scope_->defines("time")))
    return {{"time", &fem::Waveforms::time}};
  if (!is_call) return {};
  if (part.text == "position" || part.text == "speed") {
    if (!has_motion_) throw InputError(origin, "nothing moves in this model. Add a table `motion`");
    if (!part.arguments.empty())
      throw InputError(origin, fmt::format("one body moves. Write {}()", part.text));
    return {{part.text, part.text == "speed" ? &fem::Waveforms::speed : &fem::Waveforms::position}};
  }
  const FieldCall* known = find_field_call(part.text);
  if (known == nullptr || is_fixed_in_time(*known)) return {};
  if (part.text == "inductance" || known->source == FieldCall::Source::phasor)
    throw InputError(
        origin,
        fmt::format("a transient has no {}. Take it from a model without `transient`", part.text));
  const Slots slots = field_.compile(part, origin);
  std::vector<Wave> waves;
  for (const Slot slot : slots)
    waves.push_back(
        {text_of_call(part) + (scope_->is_list(slots) ? fmt::format("[{}]", waves.size() + 1) : ""),
         nullptr, slot});
  return waves;
}

Expression TransientOutputs::with_vectors(Expression formula, std::size_t entry,
                                          std::size_t& length, const Origin& origin) {
  if (is_circuit_call(formula) && !has_circuit_)
    throw InputError(origin,
                     "there is no circuit. Use current(coil) or voltage(coil), or add a `netlist` "
                     "to `transient`");
  if (is_circuit_call(formula) || is_measure(formula)) return formula;
  const std::vector<Wave> waves = waves_of(formula, origin);
  if (waves.empty()) {
    if (formula.kind == Expression::Kind::call && find_field_call(formula.text) != nullptr)
      return formula;
    for (Expression& operand : formula.arguments)
      operand = with_vectors(std::move(operand), entry, length, origin);
    return formula;
  }
  if (waves.front().label.ends_with(']')) {
    if (length > 0 && length != waves.size())
      throw InputError(origin, "probes of different lengths cannot be combined");
    length = waves.size();
  }
  const Wave& wave = waves[entry % waves.size()];
  const auto index = std::ranges::find(waves_, wave.label, &Wave::label) - waves_.begin();
  if (index == std::ssize(waves_) || waves_[index].slot != wave.slot) {
    waves_.push_back(wave);
    return {Expression::Kind::name, vector_of_wave(waves_.size() - 1)};
  }
  return {Expression::Kind::name, vector_of_wave(index)};
}

std::vector<std::vector<double>> TransientOutputs::samples_of(const fem::Waveforms& waveforms,
                                                              const Values& values) const {
  const std::vector<FieldOutputs::Reading>& readings = field_.readings();
  std::vector<std::vector<double>> all;
  for (const auto& [label, own, slot] : waves_) {
    const auto reading = std::ranges::find(readings, slot, &FieldOutputs::Reading::result);
    if (own != nullptr || reading != readings.end()) {
      all.push_back(own != nullptr ? waveforms.*own
                                   : waveforms.quantities[reading - readings.begin()]);
      continue;
    }
    Values plain;
    for (const Dual& value : values) plain.emplace_back(value.val());
    for (std::vector<double>& samples = all.emplace_back(); samples.size() < waveforms.time.size();
         samples.push_back(plain[slot].val())) {
      for (std::size_t index = 0; index < readings.size(); ++index)
        plain[readings[index].result] = waveforms.quantities[index][samples.size()];
      scope_->tape().run(Stage::simulated, plain);
    }
  }
  return all;
}

Readings::Taken TransientOutputs::take(const fem::Waveforms& waveforms, Values& values) const {
  circuits::Traces traces{waveforms.time, {}};
  for (const auto& [name, samples] : waveforms.circuit.vectors)
    traces.vectors[name].assign(samples.begin(), samples.end());
  const std::vector<std::vector<double>> all = samples_of(waveforms, values);
  for (std::size_t wave = 0; wave < all.size(); ++wave)
    traces.vectors[vector_of_wave(wave)].assign(all[wave].begin(), all[wave].end());
  Recording recording{
      {{readings_.analyses().front().at(values, 1), {}}}, {{std::move(traces)}, {}}, 0};
  return readings_.take(recording, values);
}

std::map<std::string, std::vector<double>> TransientOutputs::named_waveforms(
    const fem::Waveforms& waveforms, const Values& values) const {
  std::map<std::string, std::vector<double>> named;
  std::vector<std::vector<double>> all = samples_of(waveforms, values);
  for (std::size_t wave = 0; wave < all.size(); ++wave)
    named[waves_[wave].label] = std::move(all[wave]);
  for (const auto& [name, samples] : waveforms.circuit.vectors) {
    const char* call = name.starts_with('@') ? "value" : "v";
    named[fmt::format("{}({})", name.ends_with("#branch") ? "i" : call,
                      name.substr(0, name.rfind("#branch")))] = samples;
  }
  return named;
}

}  // namespace fluxmap::study
