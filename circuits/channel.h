#pragma once

#include <chrono>
#include <complex>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace fluxmap::circuits {

/// The worker's end of its socket.
inline constexpr int worker_socket = 3;

/// What a worker is to do, in this order.
struct Order {
  struct Analysis {
    std::string command;
    std::vector<std::string> vectors;
  };

  /// A new circuit; empty to keep the loaded one.
  std::vector<std::string> deck{};
  std::vector<std::string> commands{};
  std::vector<Analysis> analyses{};
};

/// The vectors of one analysis. One that ngspice does not have is left out.
using Plot = std::map<std::string, std::vector<std::complex<double>>>;

struct Reply {
  /// One for each analysis that ran to its end, up to the first that did not.
  std::vector<Plot> plots{};
  /// All that ngspice wrote to its standard error.
  std::vector<std::string> messages{};
  bool is_loaded = false;
  /// The worker has grown, and should be replaced.
  bool is_worn = false;
};

using Deadline = std::optional<std::chrono::steady_clock::time_point>;

/// These return false, or nothing, if the other end has gone or the deadline has passed.
bool send(int socket, const Order& order);
bool send(int socket, const Reply& reply);
std::optional<Order> receive_order(int socket);
std::optional<Reply> receive_reply(int socket, Deadline deadline);

}  // namespace fluxmap::circuits
