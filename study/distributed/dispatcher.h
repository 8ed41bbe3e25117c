#pragma once

#include <functional>
#include <memory>

#include "study/report/json.h"

/// Under mpirun the first rank runs the command, with a thread for each rank, and the others carry
/// out its orders. So whatever runs in parallel on one machine also spreads over the ranks.
namespace fluxmap::study {

/// A piece of work that any rank can do.
struct RemoteTask {
  /// Does it in this process.
  std::function<void()> here;
  /// Describes it whole. `task` names the function in dispatcher.cc that carries it out.
  std::function<Json()> message;
  std::function<void(const Json&)> take_reply;
};

class RankReservation;

/// Holds the first rank that is idle, so that a task finds there what the one before has left.
class RankLease {
 public:
  RankLease();
  RankLease(const RankLease&) = delete;
  RankLease& operator=(const RankLease&) = delete;
  ~RankLease();

  /// It passes on an InputError or a SimulationError.
  void run(const RemoteTask& task) const;

 private:
  /// Null if there is no other rank to be had.
  std::unique_ptr<RankReservation> reservation_;
};

/// In a RankLease of its own.
void run_on_any_rank(const RemoteTask& task);
/// On all ranks together, once all are idle. The first one's reply counts. In work that runs side
/// by side, one rank stands for all.
void run_on_all_ranks(const RemoteTask& task);

/// Does one of so many pieces of 3-D work beside the others, in a fraction of the memory. If it
/// outgrows that, `work` is called again once the others are out of the way, with all the memory
/// and all ranks.
void run_side_by_side(int pieces, const std::function<void()>& work);

/// The life of any rank but the first, until that one dismisses it.
void serve_first_rank();
void dismiss_ranks();

}  // namespace fluxmap::study
