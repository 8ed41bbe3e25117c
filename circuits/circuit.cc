#include "circuits/circuit.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "core/failure.h"
#include "core/spelling.h"
#include "core/text_file.h"

namespace fluxmap::circuits {
namespace {

/// The last few of ngspice's messages, without its running commentary.
std::string gist_of(const std::vector<std::string>& messages) {
  std::vector<std::string> kept;
  for (std::string line : messages) {
    const auto mentions = [&](const char* words) { return line.find(words) != std::string::npos; };
    if (std::ranges::any_of(std::array{"Note:", "gmin", "Supplies reduced", "Checking parameters",
                                       "is less than W", "ngspice.dll", "Please check",
                                       "Netlist line no", "or its substitute", "Reference value"},
                            mentions)) {
      continue;
    }
    line.erase(line.find_last_not_of(" .\n") + 1);
    if (!line.empty() && std::ranges::count(kept, line) == 0) kept.push_back(line);
  }
  return fmt::format("{}", fmt::join(kept.end() - std::min<std::ptrdiff_t>(std::ssize(kept), 5),
                                     kept.end(), "; "));
}

Traces traces_of(const Experiment& experiment, Plot plot) {
  Traces traces;
  for (const std::string& name : experiment.analysis.axis_names()) {
    for (const auto& value : plot[name]) traces.axis.push_back(value.real());
    plot.erase(name);
  }
  const Analysis::Kind kind = experiment.analysis.kind();
  const bool is_cut_short = kind == Analysis::Kind::tran && !traces.axis.empty() &&
                            traces.axis.back() < experiment.analysis.end_time() * (1 - 1e-9);
  if (is_cut_short || (kind != Analysis::Kind::op && traces.axis.empty())) {
    throw SimulationError(fmt::format("ngspice ended \"{}\" early", experiment.analysis.command()));
  }
  for (const std::string& name : experiment.vectors) {
    if (plot[name].size() == std::max<std::size_t>(traces.axis.size(), 1)) continue;
    throw SimulationError(
        fmt::format("ngspice has no vector '{}' in \"{}\". Check the name; i() takes a voltage "
                    "source or an inductor",
                    name, experiment.analysis.command()));
  }
  traces.vectors = std::move(plot);
  return traces;
}

}  // namespace

Circuit::Circuit(const Netlist& netlist, std::vector<std::string> parameters,
                 const std::vector<std::string>& saved, double timeout)
    : file_(netlist.file().string()),
      settings_("* none\n"),
      parameters_(std::move(parameters)),
      cards_(netlist.cards_without(parameters_)),
      timeout_(timeout) {
  for (const std::string& name : saved) cards_.push_back({".save " + name, {file_}});
  const std::filesystem::path beside = netlist.file().parent_path() / ".spiceinit";
  if (std::filesystem::exists(beside)) settings_ = read_text_file(beside, {});
}

std::vector<std::string> Circuit::deck_with(std::span<const double> values) const {
  std::vector<std::string> deck{"fluxmap"};
  for (std::size_t index = 0; index < values.size(); ++index)
    deck.push_back(fmt::format(".param {}={}", parameters_[index], values[index]));
  for (const Netlist::Card& card : cards_) deck.push_back(card.text);
  deck.emplace_back(".end");
  return deck;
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

/// ngspice quotes the card, or gives its number in the deck.
void Circuit::refuse_netlist(const std::vector<std::string>& messages) const {
  const auto card_in = [&](const std::string& message) -> const Netlist::Card* {
    std::size_t line = 0;
    if (std::sscanf(message.c_str(), "Error on line %zu", &line) +
            std::sscanf(message.c_str(), "Netlist line no. %zu", &line) >
        0) {
      const std::size_t index = line - 2 - parameters_.size();
      if (index < cards_.size()) return &cards_[index];
    }
    const auto quoted = std::ranges::find_if(cards_, [&](const Netlist::Card& card) {
      const std::string start = lower_case(card.text.substr(0, card.text.find_first_of(" \t")));
      return start.front() != '.' &&
             (" " + message + " ").find(" " + start + " ") != std::string::npos;
    });
    return quoted == cards_.end() ? nullptr : &*quoted;
  };
  for (const std::string& message : messages) {
    if (const Netlist::Card* card = card_in(message)) {
      throw InputError(card->origin,
                       fmt::format("ngspice refuses \"{}\": {}", card->text, gist_of(messages)));
    }
  }
  throw InputError({file_}, "ngspice refuses the netlist: " + gist_of(messages));
}

std::vector<Traces> Circuit::simulate(std::span<const double> values,
                                      std::span<const Experiment> experiments) const {
  Order order;
  std::unique_ptr<WorkerProcess> worker = take_loaded_worker();
  if (worker) {
    for (std::size_t index = 0; index < values.size(); ++index) {
      order.commands.push_back(fmt::format("alterparam {}={}", parameters_[index], values[index]));
    }
    order.commands.emplace_back("reset");
  } else {
    worker = std::make_unique<WorkerProcess>(settings_);
    order.deck = deck_with(values);
  }
  for (const Experiment& experiment : experiments) {
    order.analyses.push_back({experiment.analysis.command(), experiment.analysis.axis_names()});
    std::ranges::copy(experiment.vectors, std::back_inserter(order.analyses.back().vectors));
  }
  Reply reply;
  std::vector<Traces> traces;
  try {
    reply = worker->carry_out(order, timeout_);
    if (!reply.is_loaded) refuse_netlist(reply.messages);
    if (reply.plots.size() < experiments.size()) {
      throw SimulationError(fmt::format("{}: ngspice could not finish \"{}\": {}", file_,
                                        order.analyses[reply.plots.size()].command,
                                        gist_of(reply.messages)));
    }
    for (std::size_t index = 0; index < experiments.size(); ++index)
      traces.push_back(traces_of(experiments[index], std::move(reply.plots[index])));
  } catch (const SimulationError& error) {
    std::vector<std::string> deck = deck_with(values);
    for (const Order::Analysis& analysis : order.analyses)
      deck.insert(deck.end() - 1, "." + analysis.command);
    throw DocumentedFailure(
        error.what(), {{"circuit.cir", fmt::format("{}\n", fmt::join(deck, "\n"))},
                       {"ngspice.log", fmt::format("{}\n", fmt::join(reply.messages, "\n"))}});
  }
  const std::scoped_lock lock(mutex_);
  if (!reply.is_worn) idle_.push_back(std::move(worker));
  return traces;
}

}  // namespace fluxmap::circuits
