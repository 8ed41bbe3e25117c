#include "fem/parallel/ranks.h"

#define OMPI_SKIP_MPICXX
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <string>
#include <thread>

#include "core/system/interrupt.h"
#include "core/system/kept_settings.h"
#include "fluxmap/errors.h"

namespace fluxmap::fem {
namespace {

constexpr int message_tag = 4711;

struct Ranks {
  int count = 1;
  int own = 0;
  int on_machine = 1;
};

Ranks launched;
/// Those that work together now.
Ranks ranks;

int launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::atoi(size);
  }
  return 0;
}

bool are_all_on_this_machine() {
  const char* here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  return launched_processes() == (here != nullptr ? std::atoi(here) : 0);
}

bool has_mpi_ended() {
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  return has_ended != 0;
}

void initialise_mpi() {
  int is_started = 0;
  MPI_Initialized(&is_started);
  // A program that has started MPI itself has its own use for the ranks.
  if (is_started != 0) return;
  const KeptSettings kept({"OMPI_", "ORTE_", "PMI", "HFI_", "IPATH_"});
  // Open MPI's search for fast networks takes 0.2 s. Alone, it does not need its daemon either.
  if (are_all_on_this_machine()) setenv("OMPI_MCA_pml", "ob1", 0);
  if (launched_processes() == 0) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
  static const pid_t starter = getpid();
  std::atexit([] {
    if (getpid() == starter && !has_mpi_ended()) MPI_Finalize();
  });
}

}  // namespace

void start_mpi() {
  static std::once_flag started;
  std::call_once(started, initialise_mpi);
  if (has_mpi_ended())
    throw SimulationError("a 3-D field needs MPI, which this program has finalised. Do that later");
}

void join_ranks() {
  if (launched_processes() < 2) return;
  start_mpi();
  MPI_Comm_size(MPI_COMM_WORLD, &launched.count);
  MPI_Comm_rank(MPI_COMM_WORLD, &launched.own);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &launched.on_machine);
  MPI_Comm_free(&machine);
}

void abort_ranks(int status) {
  if (launched.count > 1) MPI_Abort(MPI_COMM_WORLD, status);
}

int launched_count() { return launched.count; }
int launched_rank() { return launched.own; }
int launched_on_machine() { return launched.on_machine; }

void send_message(int rank, std::span<const std::uint8_t> bytes) {
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, message_tag,
           MPI_COMM_WORLD);
}

std::vector<std::uint8_t> receive_message(int rank) {
  MPI_Status status;
  for (int has_come = 0, tries = 0; has_come == 0; tries = std::min(tries + 1, 2000)) {
    std::this_thread::sleep_for(std::chrono::microseconds(tries));
    MPI_Iprobe(rank, message_tag, MPI_COMM_WORLD, &has_come, &status);
  }
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::vector<std::uint8_t> bytes(size);
  MPI_Recv(bytes.data(), size, MPI_BYTE, rank, message_tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return bytes;
}

CollectiveScope::CollectiveScope() { ranks = launched; }
CollectiveScope::~CollectiveScope() { ranks = {}; }

void stop_if_interrupted_alone() {
  if (ranks.count == 1) stop_if_interrupted();
}

int rank_count() { return ranks.count; }
int this_rank() { return ranks.own; }
int ranks_on_machine() { return ranks.on_machine; }

void sum_over_ranks(std::span<double> values) {
  if (ranks.count == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                MPI_COMM_WORLD);
}

void sum_over_ranks(std::span<int> values) {
  if (ranks.count == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT, MPI_SUM,
                MPI_COMM_WORLD);
}

double sum_over_ranks(double value) {
  sum_over_ranks(std::span(&value, 1));
  return value;
}

double max_over_ranks(double value) {
  if (ranks.count > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return value;
}

void broadcast_bytes(std::span<std::byte> bytes) {
  if (ranks.count > 1)
    MPI_Bcast(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, 0, MPI_COMM_WORLD);
}

void on_first_rank(const std::function<void()>& work) {
  enum class Fault { input, simulation };
  std::vector<Fault> faults;
  std::exception_ptr error;
  try {
    if (is_first_rank()) work();
  } catch (const InputError&) {
    faults = {Fault::input};
    error = std::current_exception();
  } catch (const SimulationError&) {
    faults = {Fault::simulation};
    error = std::current_exception();
  }
  broadcast(faults);
  if (error) std::rethrow_exception(error);
  if (faults.empty()) return;
  const std::string cause = "the first rank failed";
  if (faults.front() == Fault::input) throw InputError({}, cause);
  throw SimulationError(cause);
}

}  // namespace fluxmap::fem
