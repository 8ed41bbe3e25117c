// The circuit's side of fem/dynamics/circuit_coupling.cc. Each coil is a current source between its
// nodes. A capacitor of 1 F integrates v - R i to the flux linkage l, and external sources bring
// the companion model: i = i^ + G (l - l^). The operating point has l = 0, and so no current in a
// coil.

#include "study/models/transient/drive_circuit.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

constexpr double interval_timeout = 600;  // s

/// Carries an exception of the device past the circuit's own handlers.
struct DeviceFailure {
  std::exception_ptr cause;
};

std::string port_node(std::string_view role, std::size_t port) {
  return fmt::format("fluxmap_{}_{}", role, port);
}

circuits::Interval interval_of(const fem::CompanionModel& model, double duration) {
  circuits::Interval interval{model.currents.empty() ? 2 * duration : model.end};
  const std::size_t count = model.currents.size();
  for (std::size_t port = 0; port < count; ++port) {
    interval.sources["v" + port_node("ihat", port)] = model.currents[port];
    interval.sources["v" + port_node("lhat", port)] = model.linkages[port];
    for (std::size_t other = 0; other < count; ++other)
      interval.sources["v" + port_node("g", port * count + other)].fill(
          model.inverse_inductance[port * count + other]);
    if (std::isfinite(model.limits[port]))
      interval.limits[port_node("departure", port)] = model.limits[port];
  }
  return interval;
}

std::vector<fem::TerminalSample> samples_after(double time, const circuits::Plot& plot,
                                               std::size_t ports) {
  std::vector<fem::TerminalSample> samples;
  for (std::size_t point = 0; point < plot.at("time").size(); ++point) {
    if (plot.at("time")[point].real() <= time) continue;
    fem::TerminalSample& sample =
        samples.emplace_back(fem::TerminalSample{plot.at("time")[point].real()});
    for (std::size_t port = 0; port < ports; ++port) {
      sample.linkages.push_back(plot.at(port_node("linkage", port)).at(point).real());
      sample.voltages.push_back(plot.at(port_node("voltage", port)).at(point).real());
    }
  }
  return samples;
}

}  // namespace

DriveCircuit::DriveCircuit(const SimulatorContext& setting, const ConfigNode& netlist)
    : device_inputs_(setting.inputs.varying()),
      netlists_{{setting.folder / netlist.text, netlist.origin}},
      links_(setting, netlists_),
      words_(netlists_.front().listing().words) {
  read_ports(setting, netlist);
}

void DriveCircuit::read_ports(const SimulatorContext& setting, const ConfigNode& netlist) {
  std::vector<const ConfigNode*> named;
  int coil = 0;
  for (const ConfigNode& entry : setting.table.items("coils")) {
    if (const ConfigNode* nodes = entry.find("nodes")) {
      Port& port = ports_.emplace_back(Port{coil, {}});
      for (int end = 0; end < 2; ++end) {
        const ConfigNode& node = *named.emplace_back(&nodes->as_list(2, R"(["from", "to"])")[end]);
        port.nodes.at(end) = node.kind == ConfigNode::Kind::number ? fmt::format("{}", node.number)
                                                                   : lower_case(node.as_text());
        if (port.nodes.at(end) == "gnd") port.nodes.at(end) = "0";
      }
      if (port.nodes[0] == port.nodes[1])
        nodes->refuse("both ends are on one node. Name two, or short the coil with voltage = 0");
    }
    ++coil;
  }
  if (ports_.empty())
    netlist.refuse(
        R"(no coil is in this circuit. Give one nodes = ["from", "to"] in place of its source)");
  for (std::size_t end = 0; end < named.size(); ++end) {
    const std::string& node = ports_[end / 2].nodes.at(end % 2);
    const auto coils_there = std::ranges::count_if(
        ports_, [&](const Port& port) { return std::ranges::count(port.nodes, node) > 0; });
    if (!circuits::is_spice_name(node) ||
        (node != "0" && !words_.contains(node) && coils_there < 2))
      named[end]->refuse(fmt::format("the netlist has no node '{}'. {}", node,
                                     suggest(node, {words_.begin(), words_.end()})));
    words_.insert(node);
  }
}

std::vector<std::string> DriveCircuit::coil_cards() const {
  std::vector<std::string> cards;
  for (std::size_t port = 0; port < ports_.size(); ++port) {
    const std::string ends = fmt::format("{}", fmt::join(ports_[port].nodes, " "));
    const std::string linkage = port_node("linkage", port);
    const std::string current = port_node("current", port);
    std::vector<std::string> externals{port_node("ihat", port), port_node("lhat", port)};
    std::vector<std::string> terms;
    for (std::size_t other = 0; other < ports_.size(); ++other) {
      terms.push_back(
          fmt::format("v({})*(v({})-v({}))",
                      externals.emplace_back(port_node("g", port * ports_.size() + other)),
                      port_node("linkage", other), port_node("lhat", other)));
    }
    for (const std::string& node : externals)
      cards.push_back(fmt::format("v{0} {0} 0 external", node));
    cards.insert(
        cards.end(),
        {fmt::format("b{0} {0} 0 v={1}", port_node("departure", port), fmt::join(terms, "+")),
         fmt::format("e{0} {0} {1} {2} 0 1", current, port_node("ihat", port),
                     port_node("departure", port)),
         fmt::format("g{0} {1} {0} 0 1", current, ends), fmt::format("r{} {} 1e12", current, ends),
         fmt::format("e{0} {0} 0 {1} 1", port_node("voltage", port), ends),
         fmt::format("g{0} 0 {0} {1} 1", linkage, ends),
         fmt::format("g{0} {1} 0 {2} 0 {{{0}}}", port_node("resistance", port), linkage, current),
         fmt::format("c{0} {0} 0 1", linkage), fmt::format(".ic v({})=0", linkage)});
  }
  return cards;
}

std::vector<std::string> DriveCircuit::exchanged() const {
  std::vector<std::string> names;
  for (std::size_t port = 0; port < ports_.size(); ++port)
    names.insert(names.end(), {port_node("linkage", port), port_node("voltage", port)});
  return names;
}

void DriveCircuit::finish(const SimulatorContext& setting, std::vector<std::string> vectors) {
  vectors_ = std::move(vectors);
  links_.check(setting, device_inputs_);
  circuits::Names saved(vectors_.begin(), vectors_.end());
  std::ranges::copy(exchanged(), std::inserter(saved, saved.end()));
  std::vector<std::string> parameters = links_.names();
  for (std::size_t port = 0; port < ports_.size(); ++port) {
    saved.insert(port_node("departure", port));
    parameters.push_back(port_node("resistance", port));
  }
  const circuits::Netlist& netlist = netlists_.front();
  circuit_.emplace(netlist, std::move(parameters), saved, interval_timeout, coil_cards());
  for (const circuits::SourceLine& line : netlist.notes().warnings)
    setting.inputs.warn(netlist.origin_of(line), line.text);
  for (const std::string& warning : circuit_->setup().warnings) setting.inputs.warn({}, warning);
}

SimulatorSources DriveCircuit::sources() const {
  SimulatorSources sources{.files = netlists_.front().files(),
                           .digests = circuit_->setup().commands};
  sources.files.push_back(netlists_.front().file().parent_path() / ".spiceinit");
  return sources;
}

std::vector<std::string> DriveCircuit::check(const Values& values) const {
  std::vector<double> parameters = links_.values_at(values);
  parameters.resize(parameters.size() + ports_.size(), 1);
  return circuit_->simulate(parameters, {}).warnings;
}

fem::CircuitTraces DriveCircuit::run(std::span<const double> parameters,
                                     circuits::Analysis analysis,
                                     const fem::CircuitPartner& partner) const {
  const double duration = analysis.end();
  double reached = -1;
  circuits::AnalysisRequest request{std::move(analysis), exchanged(), exchanged()};
  request.vectors.insert(request.vectors.end(), vectors_.begin(), vectors_.end());
  request.exchanged.emplace_back("time");
  request.partner = [&](const circuits::Plot& plot) {
    try {
      const std::vector<fem::TerminalSample> samples = samples_after(reached, plot, ports_.size());
      if (!samples.empty()) reached = samples.back().time;
      return interval_of(partner(samples), duration);
    } catch (const SimulationError&) {
      throw DeviceFailure{std::current_exception()};
    }
  };
  try {
    circuits::Outcome outcome = circuit_->simulate(parameters, {&request, 1});
    auto& [axis, plot] = outcome.traces.front();
    plot["time"].assign(axis.begin(), axis.end());
    request.partner(plot);
    fem::CircuitTraces traces{axis, {}, std::move(outcome.warnings)};
    for (const std::string& name : vectors_) {
      for (const std::complex<double>& sample : plot.at(name))
        traces.vectors[name].push_back(sample.real());
    }
    return traces;
  } catch (const DeviceFailure& failure) {
    std::rethrow_exception(failure.cause);
  } catch (const SimulationError&) {
    if (request.analysis.halvings() > 0) throw TooTight();
    throw;
  }
}

void DriveCircuit::attach(const Values& values, std::span<const double> resistances,
                          Truncation truncation, fem::TransientProblem& problem) const {
  std::vector<double> parameters = links_.values_at(values);
  for (const Port& port : ports_) parameters.push_back(resistances[port.coil]);
  problem.run_circuit = [this, parameters, truncation, duration = problem.duration](
                            const fem::CircuitPartner& partner, double tolerance) {
    // ngspice's own tolerance is about this, and each halving of its steps is a quarter of that.
    constexpr double own_tolerance = 7e-3;
    const int halvings =
        std::clamp(static_cast<int>(std::round(std::log2(own_tolerance / tolerance) / 2)), 0, 7);
    const int given = truncation == Truncation::tightened ? 0 : halvings;
    circuits::Analysis analysis(
        fmt::format("tran {} {}", std::ldexp(duration / 50, -given), duration), 1, {});
    analysis.halve_steps(halvings - given);
    return run(parameters, std::move(analysis), partner);
  };
}

}  // namespace fluxmap::study
