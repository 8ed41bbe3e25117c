#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

/// Under mpirun, the processes work each on its own and exchange messages, except while they solve
/// a 3-D field together. Without mpirun there is one rank, and nothing here starts MPI unasked.
namespace fluxmap::fem {

/// Starts MPI if mpirun has started several processes. A program calls it first of all.
void join_ranks();
/// Starts MPI in any case, as Trilinos needs. It ends with the program.
void start_mpi();
/// Ends all ranks, after a fault that the others may not have met.
void abort_ranks(int status);

/// Of all processes that mpirun has started.
int launched_count();
int launched_rank();
int launched_on_machine();
void send_message(int rank, std::span<const std::uint8_t> bytes);
/// It sleeps while it waits, so that an idle rank leaves its core to others.
std::vector<std::uint8_t> receive_message(int rank);

/// While it lives, all ranks run the same code on the same numbers, and must make the calls below
/// in the same order. At other times those calls see one rank only.
class CollectiveScope {
 public:
  CollectiveScope();
  CollectiveScope(const CollectiveScope&) = delete;
  CollectiveScope& operator=(const CollectiveScope&) = delete;
  ~CollectiveScope();
};

/// Ranks do not get a signal at the same moment, so together they go on.
void stop_if_interrupted_alone();

int rank_count();
int this_rank();
inline bool is_first_rank() { return this_rank() == 0; }
/// How many share this machine's memory.
int ranks_on_machine();

void sum_over_ranks(std::span<double> values);
void sum_over_ranks(std::span<int> values);
double sum_over_ranks(double value);
double max_over_ranks(double value);

/// Only the first rank does `work`, but all throw its SimulationError or InputError.
void on_first_rank(const std::function<void()>& work);
void broadcast_bytes(std::span<std::byte> bytes);

template <class Plain>
void broadcast(std::vector<Plain>& values) {
  std::size_t size = values.size();
  broadcast_bytes(std::as_writable_bytes(std::span(&size, 1)));
  values.resize(size);
  broadcast_bytes(std::as_writable_bytes(std::span(values)));
}

}  // namespace fluxmap::fem
