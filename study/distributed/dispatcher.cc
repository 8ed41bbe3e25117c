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

/// Work within an errand stays on its rank.
thread_local bool is_on_errand = false;

}  // namespace

/// Books one rank, or all, while it lives.
class Booking {
 public:
  explicit Booking(bool of_all) {
    std::unique_lock lock(mutex);
    freed.wait(lock, [&] { return std::ssize(busy) < (of_all ? 1 : fem::launched_count()); });
    for (int rank = 0; rank < fem::launched_count() && (of_all || ranks_.empty()); ++rank) {
      if (busy.insert(rank).second) ranks_.push_back(rank);
    }
    is_on_errand = true;
  }
  Booking(const Booking&) = delete;
  Booking& operator=(const Booking&) = delete;
  ~Booking() {
    const std::scoped_lock lock(mutex);
    for (const int rank : ranks_) busy.erase(rank);
    is_on_errand = false;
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

Json carry_out(const Json& order) {
  static const std::map<std::string, Json (*)(const Json&)> tasks{{"solve", &CaseModel::carry_out},
                                                                  {"check", carry_out_check}};
  try {
    std::optional<fem::Room> room;
    if (order.contains("sharers")) room.emplace(order["sharers"].get<int>());
    return {{"reply", tasks.at(order.at("task"))(order)}};
  } catch (const InputError& error) {
    const Origin& origin = error.origin();
    return {{"bad_input", error.cause()},
            {"file", origin.file},
            {"line", origin.line},
            {"key", origin.key}};
  } catch (const SimulationError& error) {
    return {{"failure", error.what()}};
  } catch (const fem::Cramped&) {
    return {{"is_cramped", true}};
  } catch (const Interrupted&) {
    return Json::object();
  }
}

Json carry_out_together(const Json& order) {
  const fem::Together together;
  return carry_out(order);
}

const Json& reply_in(const Json& answer) {
  if (answer.contains("bad_input"))
    throw InputError({answer["file"], answer["line"], answer["key"]}, answer["bad_input"]);
  if (answer.contains("failure")) throw SimulationError(answer["failure"].get<std::string>());
  if (answer.contains("is_cramped")) throw fem::Cramped();
  if (!answer.contains("reply")) throw Interrupted();
  return answer["reply"];
}

void send_to_others(const Json& order) {
  const std::vector<std::uint8_t> bytes = Json::to_cbor(order);
  for (int rank = 1; rank < fem::launched_count(); ++rank) fem::send_message(rank, bytes);
}

}  // namespace

Stay::Stay() {
  if (fem::launched_count() > 1 && !is_on_errand) booking_ = std::make_unique<Booking>(false);
}

Stay::~Stay() = default;

void Stay::run(const Errand& errand) const {
  if (!booking_ || booking_->rank() == 0) return errand.here();
  Json order = errand.order();
  if (fem::Room::sharers() > 1) order["sharers"] = fem::Room::sharers();
  fem::send_message(booking_->rank(), Json::to_cbor(order));
  errand.take_reply(reply_in(Json::from_cbor(fem::receive_message(booking_->rank()))));
}

void run_on_any_rank(const Errand& errand) { Stay().run(errand); }

void run_on_all_ranks(const Errand& errand) {
  if (fem::launched_count() == 1 || is_on_errand) return errand.here();
  if (fem::Room::sharers() > 1) return run_on_any_rank(errand);
  const Booking booking(true);
  Json order = errand.order();
  order["together"] = true;
  send_to_others(order);

  errand.take_reply(reply_in(carry_out_together(order)));
}

void run_side_by_side(int pieces, const std::function<void()>& work) {
  // Ranks on other machines have their own memory. Each is still taken to have a neighbour, or its
  // work would go to all ranks.
  const int at_once =
      fem::launched_count() > 1 ? std::max(fem::launched_on_machine(), 2) : job_count();
  const int sharers = std::min(pieces, at_once);
  if (sharers == 1 || fem::Room::sharers() > 0) return work();
  try {
    const fem::Room share(sharers);
    work();
  } catch (const fem::Cramped&) {
    const fem::Room whole(1);
    work();
  }
}

void serve_first_rank() {
  is_on_errand = true;
  set_jobs(1);
  for (Json order; !(order = Json::from_cbor(fem::receive_message(0))).is_null();) {
    if (order.contains("together")) {
      carry_out_together(order);
    } else {
      fem::send_message(0, Json::to_cbor(carry_out(order)));
    }
  }
}

void dismiss_ranks() { send_to_others(nullptr); }

}  // namespace fluxmap::study
