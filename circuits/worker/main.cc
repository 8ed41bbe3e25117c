// Runs libngspice for fluxmap, which starts this program in a scratch folder with a socket to it.
// The library is not re-entrant, leaks, and gives up for good after some errors; out here, all that
// costs one process.

#include <ngspice/sharedspice.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <thread>

#include "circuits/channel.h"

namespace fluxmap::circuits {
namespace {

constexpr long most_growth = 8L * 1024;  // kB since the first analysis
constexpr std::size_t most_messages = 200;

Reply pending_reply;

// NOLINTNEXTLINE(readability-non-const-parameter): ngspice fixes the signature
int note_message(char* text, int /*id*/, void* /*data*/) {
  const std::string_view line = text;
  if (!line.starts_with("stderr ")) return 0;
  // The first messages tell of the netlist, and the last of the analysis.
  if (pending_reply.messages.size() == most_messages)
    pending_reply.messages.erase(pending_reply.messages.begin() + most_messages / 2);
  pending_reply.messages.emplace_back(line.substr(line.find(' ') + 1));
  return 0;
}

int give_up(int /*status*/, bool /*unload*/, bool /*quit*/, int /*id*/, void* /*data*/) {
  pending_reply.is_loaded = false;
  send(worker_socket, pending_reply);
  _exit(1);
}

void command(std::string text) { ngSpice_Command(text.data()); }

bool has_said(std::string_view words) {
  return std::ranges::any_of(pending_reply.messages, [&](const std::string& line) {
    return line.find(words) != std::string::npos;
  });
}

void load(std::vector<std::string> deck) {
  std::vector<char*> lines(deck.size() + 1);
  std::ranges::transform(deck, lines.begin(), [](std::string& line) { return line.data(); });
  ngSpice_Circ(lines.data());
}

/// Returns whether it ran to its end. The last results are dropped first, so none can be stale.
bool analyse(const Order::Analysis& analysis) {
  command("destroy all");
  command(analysis.command);
  const std::string_view kind = std::string_view(analysis.command).substr(0, 2);
  if (!std::string_view(ngSpice_CurPlot()).starts_with(kind) || has_said("simulation(s) aborted") ||
      has_said("simulation interrupted")) {
    return false;
  }
  Plot& plot = pending_reply.plots.emplace_back();
  for (const std::string& name : analysis.vectors) {
    // Without its plot, a missing name would be found among ngspice's constants, such as `e`.
    std::string full_name = name.front() == '@' ? name : ngSpice_CurPlot() + ("." + name);
    const vector_info* vector = ngGet_Vec_Info(full_name.data());
    for (int index = 0; vector != nullptr && index < vector->v_length; ++index) {
      plot[name].push_back(
          vector->v_realdata != nullptr
              ? std::complex(vector->v_realdata[index])
              : std::complex(vector->v_compdata[index].cx_real, vector->v_compdata[index].cx_imag));
    }
  }
  return true;
}

/// In kB. getrusage would report the peak of the process that started this one.
long resident_memory() {
  long size = 0;
  long resident = 0;
  std::ifstream("/proc/self/statm") >> size >> resident;
  return resident * (getpagesize() / 1024);
}

/// Even a simulation that hangs must not outlive fluxmap.
void leave_with_parent() {
  pollfd watched{worker_socket, POLLRDHUP, 0};
  while (poll(&watched, 1, -1) <= 0) {
  }
  std::error_code ignored;
  const std::filesystem::path scratch = std::filesystem::current_path(ignored);
  if (scratch.filename().string().starts_with("fluxmap-spice-"))
    std::filesystem::remove_all(scratch, ignored);
  _exit(0);
}

void serve() {
  std::thread watchdog(leave_with_parent);
  ngSpice_Init(note_message, nullptr, give_up, nullptr, nullptr, nullptr, nullptr);
  command("set num_threads=1");
  long first_memory = 0;
  while (const std::optional<Order> order = receive_order(worker_socket)) {
    pending_reply = {};
    if (!order->deck.empty()) load(order->deck);
    for (const std::string& text : order->commands) command(text);
    pending_reply.is_loaded = !has_said("Error");
    for (const Order::Analysis& analysis : order->analyses) {
      if (!pending_reply.is_loaded || !analyse(analysis)) break;
    }
    if (first_memory == 0 && !order->analyses.empty()) first_memory = resident_memory();
    pending_reply.is_worn = first_memory > 0 && resident_memory() > first_memory + most_growth;
    send(worker_socket, pending_reply);
  }
  watchdog.join();
}

}  // namespace
}  // namespace fluxmap::circuits

int main() {
  try {
    fluxmap::circuits::serve();
  } catch (...) {
    return 1;
  }
}
