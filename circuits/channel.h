#pragma once

#include <array>
#include <chrono>
#include <complex>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "circuits/netlist_text.h"

namespace fluxmap::circuits {

/// The worker's end of its socket.
inline constexpr int worker_socket = 3;

/// What a worker is to do, in this order.
struct WorkerRequest {
  struct Analysis {
    /// The last one starts the analysis.
    std::vector<std::string> commands;
    std::vector<std::string> vectors;
    /// If there are any, a transient goes interval by interval, and reports these after each.
    std::vector<std::string> exchanged{};
  };

  /// The netlist to load, in the worker's folder; empty to keep the loaded one.
  std::string netlist{};
  /// See NetlistText.
  std::vector<SourceLine> sections{};
  /// To add at its end.
  std::vector<std::string> cards{};
  /// The worker replies with the listing as soon as ngspice has read the files, and ends.
  bool only_reads = false;
  /// An error in these means that there is no circuit.
  std::vector<std::string> commands{};
  /// The user's own commands. As in ngspice, an error in one of them stops nothing.
  std::vector<std::string> setup{};
  std::vector<Analysis> analyses{};
};

/// The vectors of one analysis. One that ngspice does not have is left out.
using Plot = std::map<std::string, std::vector<std::complex<double>>>;

/// How a transient goes on from its last time point.
struct Interval {
  double end = 0;
  /// By `external` voltage source: its cubic over the interval, as for `cubic_through`.
  std::map<std::string, std::array<double, 4>> sources{};
  /// By node: the size of its voltage beyond which the interval ends early.
  std::map<std::string, double> limits{};
};

struct Reply {
  /// One for each analysis that ran to its end, up to the first that did not.
  std::vector<Plot> plots{};
  /// What ngspice wrote to its standard error, and the warnings on its standard output.
  std::vector<std::string> messages{};
  bool is_loaded = false;
  /// The worker has grown, and should be replaced.
  bool needs_restart = false;
  /// These two answer `only_reads`. The listing has the cards of all files, in ngspice's own form.
  std::string listing{};
  NetlistNotes notes{};
  /// The worker waits for an Interval. The one plot has the time points since the last.
  bool is_interim = false;
};

/// Answers an interim reply's plot.
using Partner = std::function<Interval(const Plot&)>;

using Deadline = std::optional<std::chrono::steady_clock::time_point>;

/// These return false, or nothing, if the other end has gone or the deadline has passed.
bool send(int socket, const WorkerRequest& request);
bool send(int socket, const Reply& reply);
bool send(int socket, const Interval& interval);
std::optional<Interval> receive_interval(int socket);
std::optional<WorkerRequest> receive_request(int socket);
std::optional<Reply> receive_reply(int socket, Deadline deadline);

}  // namespace fluxmap::circuits
