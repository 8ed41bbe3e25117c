#include "study/distributed/dispatcher.h"

#include <condition_variable>
#include <mutex>
#include <optional>
#include <set>

#include "core/system/interrupt.h"
#include "core/system/parallel.h"
#include "fem/parallel/memory_reservation.h"
#include "fem/parallel/ranks.h"
#include "study/case_model.h"
#include "study/commands/check.h"

namespace fluxmap::study {
namespace {

/// Work within a task stays on its rank.
thread_local bool is_in_task = false;

}  // namespace

/// Books one rank, or all, while it lives.
class RankReservation {
 public:
  explicit RankReservation(bool of_all) {
    std::unique_lock lock(mutex);
    freed.wait(lock, [&] { return std::ssize(busy) < (of_all ? 1 : fem::launched_count()); });
    for (int rank = 0; rank < fem::launched_count() && (of_all || ranks_.empty()); ++rank) {
      if (busy.insert(rank).second) ranks_.push_back(rank);
    }
    is_in_task = true;
  }
  RankReservation(const RankReservation&) = delete;
  RankReservation& operator=(const RankReservation&) = delete;
  ~RankReservation() {
    const std::scoped_lock lock(mutex);
    for (const int rank : ranks_) busy.erase(rank);
    is_in_task = false;
    freed.notify_all();
  }

  [[nodiscard]] int rank() const { return ranks_.front(); }

 private:
  static inline std::mutex mutex;
  static inline std::condition_variable freed;
  static inline std::set<int> busy;
  std::vector<int> ranks_;
  /// Each rank has one core.
  OneThread one_thread_;
};

namespace {

Json execute(const Json& message) {
  static const std::map<std::string, Json (*)(const Json&)> tasks{{"solve", &CaseModel::execute},
                                                                  {"check", execute_check}};
  try {
    std::optional<fem::MemoryReservation> room;
    if (message.contains("sharers")) room.emplace(message["sharers"].get<int>());
    return {{"reply", tasks.at(message.at("task"))(message)}};
  } catch (const InputError& error) {
    const Origin& origin = error.origin();
    return {{"bad_input", error.cause()},
            {"file", origin.file},
            {"line", origin.line},
            {"key", origin.key}};
  } catch (const SimulationError& error) {
    return {{"failure", error.what()}};
  } catch (const fem::MemoryShareExceeded&) {
    return {{"is_cramped", true}};
  } catch (const Interrupted&) {
    return Json::object();
  }
}

Json execute_collectively(const Json& message) {
  const fem::CollectiveScope together;
  return execute(message);
}

const Json& reply_in(const Json& answer) {
  if (answer.contains("bad_input"))
    throw InputError({answer["file"], answer["line"], answer["key"]}, answer["bad_input"]);
  if (answer.contains("failure")) throw SimulationError(answer["failure"].get<std::string>());
  if (answer.contains("is_cramped")) throw fem::MemoryShareExceeded();
  if (!answer.contains("reply")) throw Interrupted();
  return answer["reply"];
}

void send_to_others(const Json& message) {
  const std::vector<std::uint8_t> bytes = Json::to_cbor(message);
  for (int rank = 1; rank < fem::launched_count(); ++rank) fem::send_message(rank, bytes);
}

}  // namespace

RankLease::RankLease() {
  if (fem::launched_count() > 1 && !is_in_task)
    reservation_ = std::make_unique<RankReservation>(false);
}

RankLease::~RankLease() = default;

void RankLease::run(const RemoteTask& task) const {
  if (!reservation_ || reservation_->rank() == 0) return task.here();
  Json message = task.message();
  if (fem::MemoryReservation::sharers() > 1) message["sharers"] = fem::MemoryReservation::sharers();
  fem::send_message(reservation_->rank(), Json::to_cbor(message));
  task.take_reply(reply_in(Json::from_cbor(fem::receive_message(reservation_->rank()))));
}

void run_on_any_rank(const RemoteTask& task) { RankLease().run(task); }

void run_on_all_ranks(const RemoteTask& task) {
  if (fem::launched_count() == 1 || is_in_task) return task.here();
  if (fem::MemoryReservation::sharers() > 1) return run_on_any_rank(task);
  const RankReservation reservation(true);
  Json message = task.message();
  message["together"] = true;
  send_to_others(message);

  task.take_reply(reply_in(execute_collectively(message)));
}

void run_side_by_side(int pieces, const std::function<void()>& work) {
  // Ranks on other machines have their own memory. Each is still taken to have a neighbour, or its
  // work would go to all ranks.
  const int at_once =
      fem::launched_count() > 1 ? std::max(fem::launched_on_machine(), 2) : job_count();
  const int sharers = std::min(pieces, at_once);
  if (sharers == 1 || fem::MemoryReservation::sharers() > 0) return work();
  try {
    const fem::MemoryReservation share(sharers);
    work();
  } catch (const fem::MemoryShareExceeded&) {
    const fem::MemoryReservation whole(1);
    work();
  }
}

void serve_first_rank() {
  is_in_task = true;
  set_jobs(1);
  for (Json message; !(message = Json::from_cbor(fem::receive_message(0))).is_null();) {
    if (message.contains("together")) {
      execute_collectively(message);
    } else {
      fem::send_message(0, Json::to_cbor(execute(message)));
    }
  }
}

void dismiss_ranks() { send_to_others(nullptr); }

}  // namespace fluxmap::study
