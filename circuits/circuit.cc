#include "circuits/circuit.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "circuits/messages.h"
#include "circuits/waveform.h"
#include "core/failure.h"

namespace fluxmap::circuits {
namespace {

/// ngspice takes these for all its vectors, or for an axis, so such a node is read from a copy.
std::string ngspice_name(const std::string& vector) {
  static const Names reserved{"all", "allv", "alli", "ally", "time", "frequency"};
  return reserved.contains(vector) ? "fluxmap_" + vector : vector;
}

std::vector<std::string> probe_cards_for(const Names& vectors) {
  std::vector<std::string> cards;
  for (const std::string& vector : vectors) {
    const std::string name = ngspice_name(vector);
    if (name != vector) cards.push_back(fmt::format("e{0} {0} 0 {1} 0 1", name, vector));
    // Only these devices have their current among the unknowns.
    if (name.ends_with("#branch") && name.find('.') == std::string::npos &&
        std::string_view("vleh").find(name[0]) == std::string_view::npos)
      cards.push_back(fmt::format(".probe i({})", name.substr(0, name.rfind('#'))));
    const bool is_plain = name.starts_with('@') || std::ranges::all_of(name, [](unsigned char c) {
                            return std::isalnum(c) != 0 || c == '_' || c == '#' || c == '.';
                          });
    // A noise analysis complains unless its totals are saved beside its spectrum.
    cards.push_back(".save " + (is_plain && !name.ends_with("noise_spectrum") ? name : "all"));
  }
  return cards;
}

/// Drops the samples before `start`, and puts one there.
void start_at(double start, Traces& traces) {
  const auto first = std::ranges::upper_bound(traces.axis, start) - traces.axis.begin();
  if (first == 0) return;
  const auto near = std::min<std::size_t>(first + 4, traces.axis.size());
  for (auto& [name, values] : traces.vectors) {
    std::vector<double> reals(near);
    for (std::size_t index = 0; index < near; ++index) reals[index] = values[index].real();
    values[first - 1] =
        Waveform(std::span(traces.axis).first(near), reals, Waveform::Axis::time).at(start);
    values.erase(values.begin(), values.begin() + first - 1);
  }
  traces.axis[first - 1] = start;
  traces.axis.erase(traces.axis.begin(), traces.axis.begin() + first - 1);
}

Traces traces_of(const AnalysisRequest& experiment, Plot plot) {
  const Analysis& analysis = experiment.analysis;
  Traces traces;
  for (const std::string& name : analysis.axis_names()) {
    for (const auto& value : plot[name]) traces.axis.push_back(value.real());
  }
  const bool is_transient = analysis.kind() == Analysis::Kind::tran;
  if (traces.axis.empty() ? analysis.kind() != Analysis::Kind::op
                          : is_transient && traces.axis.back() < analysis.end() * (1 - 1e-9))
    throw SimulationError(fmt::format(R"(ngspice ended "{}" early)", analysis.command()));
  for (const std::string& name : experiment.vectors) {
    const auto& values = traces.vectors[name] = std::move(plot[ngspice_name(name)]);
    if (values.size() == std::max<std::size_t>(traces.axis.size(), 1)) continue;
    throw SimulationError(
        fmt::format(R"(ngspice has no vector '{}' in "{}". Check the name. i() takes a device )"
                    "with two terminals; for others write @device[name], as in @q1[ic]",
                    name, analysis.command()));
  }
  if (is_transient && analysis.start() > 0) start_at(analysis.start(), traces);
  return traces;
}

}  // namespace

Circuit::Circuit(Netlist netlist, std::vector<std::string> parameters, const Names& vectors,
                 double timeout, const std::vector<std::string>& cards)
    : netlist_(std::move(netlist)),
      parameters_(std::move(parameters)),
      setup_(netlist_, {parameters_.begin(), parameters_.end()}),
      added_cards_(probe_cards_for(vectors)),
      timeout_(timeout) {
  added_cards_.insert(added_cards_.begin(), cards.begin(), cards.end());
}

/// Of two `.param` cards of one name, ngspice keeps the later.
std::vector<std::string> Circuit::cards_with(std::span<const double> values) const {
  std::vector<std::string> cards = added_cards_;
  for (std::size_t index = 0; index < values.size(); ++index)
    cards.push_back(fmt::format(".param {}={}", parameters_[index], values[index]));
  return cards;
}

std::unique_ptr<WorkerProcess> Circuit::take_loaded_worker() const {
  const std::scoped_lock lock(mutex_);
  while (!idle_.empty()) {
    std::unique_ptr<WorkerProcess> worker = std::move(idle_.back());
    idle_.pop_back();
    if (worker->is_alive()) return worker;
  }
  return nullptr;
}

/// A new worker goes through the same commands as a used one, so both give the same answer.
WorkerRequest Circuit::request_for(std::span<const double> values,
                                   std::span<const AnalysisRequest> experiments, bool is_loaded,
                                   Truncation truncation) const {
  WorkerRequest request =
      is_loaded ? WorkerRequest() : netlist_.loading_request(cards_with(values));
  for (std::size_t index = 0; index < values.size(); ++index)
    request.commands.push_back(fmt::format("alterparam {}={}", parameters_[index], values[index]));
  request.commands.insert(request.commands.end(), {"setseed", "reset"});
  request.setup = setup_.commands;
  for (const auto& [analysis, vectors, exchanged, partner] : experiments) {
    WorkerRequest::Analysis& ordered = request.analyses.emplace_back();
    if (analysis.kind() == Analysis::Kind::noise) ordered.commands.emplace_back("unset sqrnoise");
    // Where the truncation error sets the step, the step goes with the root of its tolerance.
    if (analysis.kind() == Analysis::Kind::tran && analysis.halvings() > 0 &&
        truncation == Truncation::tightened) {
      ordered.commands.push_back(
          fmt::format("option trtol={}",
                      netlist_.listing().truncation_tolerance / std::pow(4, analysis.halvings())));
    }
    ordered.commands.push_back(analysis.command());
    ordered.exchanged = exchanged;
    ordered.vectors = analysis.axis_names();
    std::ranges::transform(vectors, std::back_inserter(ordered.vectors), ngspice_name);
  }
  return request;
}

Outcome Circuit::run(std::span<const double> values, std::span<const AnalysisRequest> experiments,
                     Truncation truncation) const {
  std::unique_ptr<WorkerProcess> worker = take_loaded_worker();
  const WorkerRequest request = request_for(values, experiments, worker != nullptr, truncation);
  if (!worker) worker = std::make_unique<WorkerProcess>(netlist_.file().parent_path());
  Reply reply;
  Outcome outcome;
  try {
    reply = worker->execute(request, timeout_,
                            experiments.empty() ? Partner() : experiments.front().partner);
    if (!reply.is_loaded) netlist_.refuse(reply.messages);
    if (reply.plots.size() < experiments.size()) {
      throw SimulationError(
          fmt::format(R"({}: ngspice could not finish "{}": {})", netlist_.file().string(),
                      experiments[reply.plots.size()].analysis.command(), gist_of(reply.messages)));
    }
    for (std::size_t index = 0; index < experiments.size(); ++index)
      outcome.traces.push_back(traces_of(experiments[index], std::move(reply.plots[index])));
  } catch (const SimulationError& error) {
    std::vector<std::string> cards = cards_with(values);
    for (const AnalysisRequest& experiment : experiments)
      cards.push_back("." + experiment.analysis.command());
    if (!setup_.commands.empty())
      cards.push_back(fmt::format(".control\n{}\nrun\n.endc", fmt::join(setup_.commands, "\n")));
    throw FailureWithArtifacts(
        error.what(), {{"circuit.cir", netlist_.to_text(cards)},
                       {"ngspice.log", fmt::format("{}\n", fmt::join(reply.messages, "\n"))}});
  }
  outcome.warnings = warnings_in(reply.messages);
  const std::scoped_lock lock(mutex_);
  // No command makes transient noise start again.
  if (!reply.needs_restart && !netlist_.listing().has_transient_noise)
    idle_.push_back(std::move(worker));
  return outcome;
}

Outcome Circuit::simulate(std::span<const double> values,
                          std::span<const AnalysisRequest> experiments) const {
  try {
    return run(values, experiments, Truncation::tightened);
  } catch (const SimulationError&) {
    // At an ideal switch, no step is small enough for a tight tolerance.
    if (std::ranges::none_of(experiments, [](const AnalysisRequest& experiment) {
          return experiment.analysis.kind() == Analysis::Kind::tran &&
                 experiment.analysis.halvings() > 0 && !experiment.partner;
        }))
      throw;
  }
  return run(values, experiments, Truncation::unchanged);
}

}  // namespace fluxmap::circuits
