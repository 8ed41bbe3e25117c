#include "study/models/circuit/wave_formula.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "circuits/waveform.h"
#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

using Complex = std::complex<double>;
using AnalysisKind = circuits::Analysis::Kind;

const std::map<std::string, AnalysisKind> analysis_calls{{"op", AnalysisKind::op},
                                                         {"ac", AnalysisKind::ac},
                                                         {"dc", AnalysisKind::dc},
                                                         {"tran", AnalysisKind::tran},
                                                         {"noise", AnalysisKind::noise}};

/// What is not here is taken from the formulas' own table, for real values.
const std::map<std::string, Complex (*)(Complex, Complex)> complex_operations{
    {"+", [](Complex a, Complex b) { return a + b; }},
    {"-", [](Complex a, Complex b) { return a - b; }},
    {"*", [](Complex a, Complex b) { return a * b; }},
    {"/", [](Complex a, Complex b) { return a / b; }},
    {"^",
     [](Complex a, Complex b) {
       return a.imag() == 0 ? Complex(std::pow(a.real(), b.real())) : std::pow(a, b);
     }},
    {"abs", [](Complex a, Complex) { return Complex(std::abs(a)); }},
    {"mag", [](Complex a, Complex) { return Complex(std::abs(a)); }},
    {"real", [](Complex a, Complex) { return Complex(a.real()); }},
    {"imag", [](Complex a, Complex) { return Complex(a.imag()); }},
    {"db",
     [](Complex a, Complex) { return Complex(20 * std::log10(std::max(std::abs(a), 1e-300))); }},
};

bool is_noise_density(const std::string& call) { return call == "onoise" || call == "inoise"; }

bool is_vector(const Expression& expression) {
  if (expression.kind == Expression::Kind::name) return expression.text.starts_with('@');
  return expression.kind == Expression::Kind::call &&
         (lower_case(expression.text) == "v" || lower_case(expression.text) == "i" ||
          is_noise_density(expression.text));
}

const Operation* real_operation(const std::string& name) {
  const auto table = operations();
  const auto found = std::ranges::find(table, name, &Operation::name);
  return found == table.end() ? nullptr : &*found;
}

/// How many operands a call takes sample by sample; 0 if it does not work that way.
int wave_arity(const Expression& call) {
  if (const Operation* operation = real_operation(call.text)) {
    const bool is_measure =
        (call.text == "min" || call.text == "max") && call.arguments.size() != 2;
    return is_measure ? 0 : operation->arity;
  }
  return call.text == "phase" || complex_operations.contains(call.text) ||
                 (analysis_calls.contains(call.text) && call.text != "op")
             ? 1
             : 0;
}

std::string checked_name(const std::string& typed, const Origin& origin,
                         const circuits::Names& words) {
  std::string name = lower_case(typed);
  if (name == "0" || name == "gnd") return "";
  // What lies inside a subcircuit has a path that only ngspice knows.
  const bool is_path = words.contains(name.substr(0, name.find('.'))) || name.find('.') == 1;
  if (words.contains(name) || (is_path && name.find_first_of(" \t\n") == std::string::npos))
    return name;
  throw InputError(origin, fmt::format("the netlist has no node or device '{}'. {}", typed,
                                       suggest(name, {words.begin(), words.end()})));
}

}  // namespace

std::vector<std::string> WaveFormula::call_names() {
  return {"v",    "i",  "V",  "I",  "db",   "phase", "mag",    "real",
          "imag", "op", "ac", "dc", "tran", "noise", "onoise", "inoise"};
}

bool WaveFormula::is_wave(const Expression& expression) {
  return is_vector(expression) ||
         (expression.kind == Expression::Kind::call && wave_arity(expression) > 0 &&
          std::ranges::any_of(expression.arguments, is_wave));
}

WaveFormula::WaveFormula(const Expression& expression, const Origin& origin, Scope& scope,
                         const circuits::Names& words) {
  if (is_vector(expression)) {
    read_vector(expression, origin, words);
  } else if (!is_wave(expression)) {
    number_ = scope.compile(expression, origin).front();
  } else {
    operation_ = expression.text;
    std::span<const Expression> arguments = expression.arguments;
    if (analysis_calls.contains(operation_) && arguments.size() == 2) {
      occurrence_ = static_cast<int>(scope.compile_constant({arguments[1], origin}));
      arguments = arguments.first(1);
    }
    if (std::ssize(arguments) != wave_arity(expression)) {
      throw InputError(origin,
                       fmt::format("{} takes {} argument(s)", operation_, wave_arity(expression)));
    }
    for (const Expression& argument : arguments)
      operands_.emplace_back(argument, origin, scope, words);
  }
}

void WaveFormula::read_vector(const Expression& expression, const Origin& origin,
                              const circuits::Names& words) {
  const std::string text = lower_case(expression.text);
  if (is_noise_density(text)) {
    if (!expression.arguments.empty()) {
      throw InputError(origin, fmt::format("write {}(), and name the output in `analysis`", text));
    }
    vectors_ = {text + "_spectrum"};
    return;
  }
  if (expression.kind == Expression::Kind::name) {
    const std::size_t bracket = text.find('[');
    if (bracket == std::string::npos || !text.ends_with(']') ||
        !circuits::is_spice_name(text.substr(bracket + 1, text.size() - bracket - 2))) {
      throw InputError(origin, "write a device's value as @device[name], as in @m1[vgs]");
    }
    vectors_ = {"@" + checked_name(text.substr(1, bracket - 1), origin, words) +
                text.substr(bracket)};
    return;
  }
  const auto is_call = [](const Expression& argument) {
    return argument.kind == Expression::Kind::call;
  };
  if (expression.arguments.empty() || expression.arguments.size() > (text == "v" ? 2U : 1U) ||
      std::ranges::any_of(expression.arguments, is_call)) {
    throw InputError(
        origin, "write v(node), v(node, node) or i(source), with an odd name in single quotes");
  }
  for (const Expression& argument : expression.arguments) {
    vectors_.push_back(checked_name(argument.text, origin, words) + (text == "i" ? "#branch" : ""));
  }
}

std::optional<AnalysisKind> WaveFormula::implied_kind() const {
  if (analysis_calls.contains(operation_)) return analysis_calls.at(operation_);
  if (!vectors_.empty() && vectors_.front().ends_with("noise_spectrum")) return Kind::noise;
  for (const WaveFormula& operand : operands_) {
    if (const auto kind = operand.implied_kind()) return kind;
  }
  const bool implies_ac =
      complex_operations.contains(operation_) && real_operation(operation_) == nullptr;
  return implies_ac || operation_ == "phase" ? std::optional(Kind::ac) : std::nullopt;
}

void WaveFormula::add_named_analyses(std::set<std::pair<Kind, int>>& named) const {
  if (analysis_calls.contains(operation_))
    named.emplace(analysis_calls.at(operation_), occurrence_);
  for (const WaveFormula& operand : operands_) operand.add_named_analyses(named);
}

void WaveFormula::bind_to(const std::function<int()>& outer, const AnalysisFinder& find) {
  if (!vectors_.empty()) analysis_ = outer();
  const auto own = [&] { return find(analysis_calls.at(operation_), occurrence_); };
  for (WaveFormula& operand : operands_)
    operand.bind_to(analysis_calls.contains(operation_) ? own : outer, find);
}

void WaveFormula::bind(const AnalysisFinder& find, const Origin& origin) {
  std::set<std::pair<Kind, int>> named;
  add_named_analyses(named);
  if (!named.empty() && named.begin()->first != named.rbegin()->first) {
    throw InputError(origin,
                     "one waveform cannot mix analyses of different kinds. Measure each by itself, "
                     "and combine the numbers");
  }
  const auto unnamed = [&] {
    if (named.size() > 1) {
      throw InputError(origin,
                       "this waveform names several analyses. Put each of its vectors inside one, "
                       "as in dc(v(out), 2)");
    }
    return find(implied_kind(), named.empty() ? 0 : named.begin()->second);
  };
  bind_to(unnamed, find);
}

std::vector<std::pair<int, std::string>> WaveFormula::vectors() const {
  std::vector<std::pair<int, std::string>> all;
  for (const std::string& name : vectors_) all.emplace_back(analysis_, name);
  for (const WaveFormula& operand : operands_)
    std::ranges::move(operand.vectors(), std::back_inserter(all));
  return all;
}

WaveFormula::Samples WaveFormula::combine(std::size_t count, const Values& values,
                                          const KnownParts& known) const {
  if (std::optional<Samples> samples = known(*this)) return std::move(*samples);
  Samples samples;
  if (operands_.empty()) {
    samples.assign(count, values[number_].val());
    return samples;
  }
  samples = operands_.front().combine(count, values, known);
  const Samples second =
      operands_.size() > 1 ? operands_.back().combine(count, values, known) : samples;
  if (operation_ == "phase") {
    std::ranges::copy(circuits::unwrapped_phase(second), samples.begin());
  } else if (complex_operations.contains(operation_)) {
    std::ranges::transform(samples, second, samples.begin(), complex_operations.at(operation_));
  } else if (const Operation* operation = real_operation(operation_)) {
    std::ranges::transform(samples, second, samples.begin(), [&](Complex a, Complex b) {
      if (a.imag() != 0 || b.imag() != 0)
        throw SimulationError(operation_ +
                              " needs real values. Take mag, db, phase, real or imag first");
      return operation->apply(a.real(), b.real()).val();
    });
  }
  return samples;
}

}  // namespace fluxmap::study
