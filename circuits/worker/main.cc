// Runs libngspice for fluxmap, which starts this program in the netlist's folder with a socket to
// it. The library is not re-entrant, leaks, and gives up for good after some errors; out here, all
// that costs one process.
//
// The library has no callback for the files that it opens, so this program supplies its `fopen`.
// That is how NetlistText sees every included file, and why nothing is written to the folder.

#include <fcntl.h>
#include <ngspice/sharedspice.h>
#include <poll.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <thread>

#include "circuits/channel.h"
#include "circuits/worker/lockstep.h"
#include "core/system/memory_file.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"

namespace fluxmap::circuits {
namespace {

constexpr long max_growth = 8L * 1024;  // kB since the first analysis
constexpr std::size_t max_messages = 200;
constexpr int deepest_include = 500;

enum class Phase { starting, reading, simulating };

Phase phase = Phase::starting;
std::optional<NetlistText> netlist_text;
bool only_reads = false;
Reply pending_reply;

/// Code models and the parser of `.model` cards complain on standard output.
bool is_complaint(std::string_view line) {
  const std::string text = lower_case(line);
  return std::ranges::any_of(
      std::array{"warning", "message:", "unrecognized", "cannot open"},
      [&](const char* word) { return text.find(word) != std::string::npos; });
}

// NOLINTNEXTLINE(readability-non-const-parameter): ngspice fixes the signature
int note_message(char* text, int /*id*/, void* /*data*/) {
  const std::string_view line = text;
  if (!line.starts_with("stderr ") && !is_complaint(line)) return 0;
  // The first messages tell of the netlist, and the last of the analysis.
  if (pending_reply.messages.size() == max_messages)
    pending_reply.messages.erase(pending_reply.messages.begin() + max_messages / 2);
  pending_reply.messages.emplace_back(line.substr(line.find(' ') + 1));
  return 0;
}

[[noreturn]] void reply_and_exit() {
  if (netlist_text) pending_reply.notes = netlist_text->notes();
  send(worker_socket, pending_reply);
  _exit(0);
}

int give_up(int /*status*/, bool /*unload*/, bool /*quit*/, int /*id*/, void* /*data*/) {
  pending_reply.is_loaded = false;
  reply_and_exit();
}

/// With `ngdebug` set, ngspice writes out the deck as soon as it has read it. Unlike the `listing`
/// command, that needs no value of any parameter and cuts no line short.
FILE* open_listing() {
  const auto write = [](void* /*cookie*/, const char* bytes, std::size_t size) {
    pending_reply.listing.append(bytes, size);
    return static_cast<ssize_t>(size);
  };
  const auto close = [](void* /*cookie*/) -> int {
    pending_reply.is_loaded = true;
    reply_and_exit();
  };
  return fopencookie(nullptr, "w", {nullptr, write, nullptr, close});
}

FILE* open_for_ngspice(const std::string& name, std::string_view mode) {
  const auto stream_of = [&](int id) { return id < 0 ? nullptr : fdopen(id, mode.data()); };
  if (!mode.starts_with('r')) {
    return only_reads && name == "debug-out.txt" ? open_listing()
                                                 : stream_of(open("/dev/null", O_RDWR));
  }
  const bool is_settings = phase == Phase::starting && name.ends_with(".spiceinit");
  // The home folder's settings would make a case depend on who runs it.
  if (is_settings && name.starts_with('/')) return stream_of(open("/dev/null", O_RDONLY));
  const bool is_of_the_system = name.starts_with("/proc/") && !NetlistText::is_alias(name);
  if ((phase != Phase::reading && !is_settings) || is_of_the_system ||
      !std::filesystem::is_regular_file(name))
    return stream_of(open(name.c_str(), O_RDONLY));
  const MemoryFile copy(is_settings ? read_text_file(name, {}) : netlist_text->included(name));
  // Each file that is being read holds one descriptor.
  const int id = dup(copy.id());
  if (id > deepest_include) {
    throw InputError({}, "the files include one another in a cycle. Remove the line that names " +
                             std::filesystem::path(name).filename().string());
  }
  return stream_of(id);
}

void command(std::string text) { ngSpice_Command(text.data()); }

bool has_said(std::string_view words) {
  return std::ranges::any_of(pending_reply.messages, [&](const std::string& line) {
    return line.find(words) != std::string::npos;
  });
}

void load(const WorkerRequest& request) {
  only_reads = request.only_reads;
  if (only_reads) command("set ngdebug");
  std::vector<std::string> deck = netlist_text.emplace(".", request.sections).deck(request.netlist);
  deck.insert(deck.begin(), "fluxmap");
  deck.insert(deck.end(), request.cards.begin(), request.cards.end());
  deck.emplace_back(".end");
  std::vector<char*> lines(deck.size() + 1);
  std::ranges::transform(deck, lines.begin(), [](std::string& line) { return line.data(); });
  phase = Phase::reading;
  ngSpice_Circ(lines.data());
  phase = Phase::simulating;
  if (only_reads) reply_and_exit();
}

/// A noise analysis leaves its spectrum, and then its totals. The list has the newest first.
std::string oldest_plot() {
  std::string name;
  for (char** plot = ngSpice_AllPlots(); plot != nullptr && *plot != nullptr; ++plot) {
    if (std::string_view(*plot) != "const") name = *plot;
  }
  return name;
}

/// Returns whether it ran to its end. The last results are dropped first, so none can be stale.
bool analyse(const WorkerRequest::Analysis& analysis) {
  command("destroy all");
  begin_lockstep(analysis.exchanged);
  for (const std::string& text : analysis.commands) command(text);
  const std::string plot_name = oldest_plot();
  if (!plot_name.starts_with(analysis.commands.back().substr(0, 2)) ||
      has_said("simulation(s) aborted") || has_said("simulation interrupted") ||
      has_said("cannot open file")) {
    return false;
  }
  Plot& plot = pending_reply.plots.emplace_back();
  const std::vector<std::string> messages = pending_reply.messages;
  for (const std::string& name : analysis.vectors) {
    // Without its plot, a missing name would be found among ngspice's constants, such as `e`.
    std::string full_name = name.front() == '@' ? name : (plot_name + ".").append(name);
    const vector_info* vector = ngGet_Vec_Info(full_name.data());
    for (int index = 0; vector != nullptr && index < vector->v_length; ++index) {
      plot[name].push_back(
          vector->v_realdata != nullptr
              ? std::complex(vector->v_realdata[index])
              : std::complex(vector->v_compdata[index].cx_real, vector->v_compdata[index].cx_imag));
    }
  }
  pending_reply.messages = messages;  // a missing vector is the caller's to judge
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
  _exit(0);
}

void serve() {
  std::thread watchdog(leave_with_parent);
  ngSpice_Init(note_message, nullptr, give_up, nullptr, nullptr, nullptr, nullptr);
  phase = Phase::simulating;
  long first_memory = 0;
  std::vector<std::string> messages_of_loading;
  while (const std::optional<WorkerRequest> request = receive_request(worker_socket)) {
    pending_reply = {.messages = messages_of_loading};
    if (!request->netlist.empty()) load(*request);
    messages_of_loading = pending_reply.messages;
    for (const std::string& text : request->commands) {
      if (!has_said("Error")) command(text);
    }
    pending_reply.is_loaded = !has_said("Error");
    for (const std::string& text : request->setup) {
      if (pending_reply.is_loaded) command(text);
    }
    command("set num_threads=1");
    for (const WorkerRequest::Analysis& analysis : request->analyses) {
      if (!pending_reply.is_loaded || !analyse(analysis)) break;
    }
    if (first_memory == 0 && !request->analyses.empty()) first_memory = resident_memory();
    pending_reply.needs_restart = first_memory > 0 && resident_memory() > first_memory + max_growth;
    send(worker_socket, pending_reply);
  }
  watchdog.join();
}

}  // namespace
}  // namespace fluxmap::circuits

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the library's are reserved
extern "C" FILE* fopen(const char* name, const char* mode) {
  try {
    return fluxmap::circuits::open_for_ngspice(name, mode);
  } catch (const std::exception& error) {
    fluxmap::circuits::pending_reply.messages.push_back(std::string("Error: ") + error.what());
    fluxmap::circuits::reply_and_exit();
  }
}

/// As it starts, ngspice seeds its transient noise with this.
extern "C" pid_t getpid() noexcept {
  using fluxmap::circuits::Phase;
  return fluxmap::circuits::phase == Phase::starting ? 1 : static_cast<pid_t>(syscall(SYS_getpid));
}

int main() {
  try {
    fluxmap::circuits::serve();
  } catch (...) {
    return 1;
  }
}
