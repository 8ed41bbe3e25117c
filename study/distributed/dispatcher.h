#pragma once

#include <functional>
#include <memory>

#include "study/report/json.h"

/// Under mpirun the first rank runs the command, with a thread for each rank, and the others carry
/// out its orders. So whatever runs in parallel on one machine also spreads over the ranks.
namespace fluxmap::study {

/// A piece of work that any rank can do.
struct Errand {
  /// Does it in this process.
  std::function<void()> here;
  /// Describes it whole. `task` names the function in crew.cc that carries it out.
  std::function<Json()> order;
  std::function<void(const Json&)> take_reply;
};

class Booking;

/// Holds the first rank that is idle, so that an errand finds there what the one before has left.
class Stay {
 public:
  Stay();
  Stay(const Stay&) = delete;
  Stay& operator=(const Stay&) = delete;
  ~Stay();

  /// It passes on an InputError or a SimulationError.
  void run(const Errand& errand) const;

 private:
  /// Null if there is no other rank to be had.
  std::unique_ptr<Booking> booking_;
};

/// In a Stay of its own.
void run_on_any_rank(const Errand& errand);
/// On all ranks together, once all are idle. The first one's reply counts. In work that runs side
/// by side, one rank stands for all.
void run_on_all_ranks(const Errand& errand);

/// Does one of so many pieces of 3-D work beside the others, in a share of the memory. If it
/// outgrows that, `work` is called again once the others are out of the way, with all the memory
/// and all ranks.
void run_side_by_side(int pieces, const std::function<void()>& work);

/// The life of any rank but the first, until that one dismisses it.
void serve_first_rank();
void dismiss_ranks();

}  // namespace fluxmap::study
