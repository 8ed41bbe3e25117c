#include "study/survey.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <mutex>
#include <sstream>

#include "core/parallel.h"
#include "core/scope.h"
#include "core/spelling.h"
#include "core/text_file.h"
#include "fem/room.h"
#include "study/case_model.h"
#include "study/crew.h"
#include "study/evaluation_record.h"

namespace fluxmap::study {
namespace {

constexpr double most_survey_points = 1e8;

constexpr int longest_survey_chain = 32;

/// Long chains save meshes, and many chains keep many cores busy. The count cannot depend on the
/// jobs, since the values would; a power of two shares out evenly on most machines.
long count_chains(long points) {
  const auto root = static_cast<unsigned long>(std::ceil(std::sqrt(points)));
  return std::max<long>(std::bit_ceil(root), 1 + (points - 1) / longest_survey_chain);
}

class Surveyor {
 public:
  Surveyor(Recipe recipe, std::string model, std::vector<Range> ranges)
      : recipe_(std::move(recipe)), model_(std::move(model)), ranges_(std::move(ranges)) {
    // With each varied name as a variable, one model serves all points and its mesh can morph.
    try {
      shared_ = load_at(0, true);
    } catch (const InputError&) {  // a name has to stay constant, as in a count or an accuracy
      shared_.reset();
    }
  }
  explicit Surveyor(const Json& order)
      : Surveyor(Recipe::from_order(order.at("case")), order.at("model"), ranges_in(order)) {}

  [[nodiscard]] Json order_for(long first, long end) const {
    Json order{{"task", "survey"},
               {"case", recipe_.to_order()},
               {"model", model_},
               {"first", first},
               {"end", end}};
    for (const Range& range : ranges_)
      order["ranges"].push_back(Json::array({range.name, range.from, range.to, range.points}));
    return order;
  }

  [[nodiscard]] std::vector<double> values_at(long point) const {
    std::vector<double> values(ranges_.size());
    for (long axis = std::ssize(ranges_) - 1; axis >= 0; point /= ranges_[axis--].points)
      values[axis] = ranges_[axis].at(static_cast<int>(point % ranges_[axis].points));
    return values;
  }

  [[nodiscard]] Case load_at(long point, bool as_variables) const {
    std::vector<Override> all = recipe_.overrides;
    const std::vector<double> values = values_at(point);
    for (std::size_t axis = 0; axis < ranges_.size(); ++axis)
      all.push_back({ranges_[axis].name, fmt::format("{}", values[axis]), as_variables});
    return {recipe_.text, recipe_.file, all};
  }

  [[nodiscard]] bool can_morph() const { return shared_.has_value(); }

  [[nodiscard]] Evaluation evaluate(long point) const {
    if (!shared_) {
      const Case own = load_at(point, false);
      return own.evaluate_at(model_, own.start(), {});
    }
    std::vector<double> design = shared_->start();
    const std::vector<double> values = values_at(point);
    for (std::size_t axis = 0; axis < ranges_.size(); ++axis) {
      design[std::ranges::find(shared_->variables(), ranges_[axis].name, &Variable::name) -
             shared_->variables().begin()] = values[axis];
    }
    return shared_->evaluate_at(model_, design, {});
  }

 private:
  static std::vector<Range> ranges_in(const Json& order) {
    std::vector<Range> ranges;
    for (const Json& range : order.at("ranges"))
      ranges.push_back({range[0], range[1], range[2], range[3]});
    return ranges;
  }

  Recipe recipe_;
  std::string model_;
  std::vector<Range> ranges_;
  std::optional<Case> shared_;
};

/// Each chain starts on a mesh of its own, so the values do not depend on who solves it.
void solve_chain(const Json& order, const std::function<void(Evaluation)>& deliver) {
  const Surveyor surveyor(order);
  for (long point = order.at("first"); point < order.at("end").get<long>(); ++point)
    deliver(surveyor.evaluate(point));
}

}  // namespace

Range parse_range(const std::string& text) {
  const Origin origin{.key = "--vary " + text};
  if (text.find('=') == std::string::npos || std::ranges::count(text, ':') != 2) {
    throw InputError(origin, "expected name=from:to:points, as in --vary x1=5:10:21");
  }
  const Override parts = parse_override(text);
  Program program;
  Scope scope(program);
  std::vector<double> numbers;
  std::istringstream stream(parts.value + ":");
  for (std::string part; std::getline(stream, part, ':');)
    numbers.push_back(scope.compile_constant(parse_formula(part, origin)));
  if (numbers.size() != 3 || numbers[2] < 1 || numbers[2] > most_survey_points ||
      numbers[2] != std::round(numbers[2])) {
    throw InputError(origin, fmt::format("the points must be a whole number from 1 to {:g}",
                                         most_survey_points));
  }
  return {parts.name, numbers[0], numbers[1], static_cast<int>(numbers[2])};
}

long size_of(const std::vector<Range>& ranges) {
  double total = 1;
  for (const Range& range : ranges) {
    total *= range.points;
    if (std::ranges::count(ranges, range.name, &Range::name) > 1)
      throw InputError({.key = "--vary " + range.name}, "it is varied twice. Keep one");
  }
  if (total > most_survey_points)
    throw InputError({.key = "--vary"},
                     fmt::format("a sweep may have {:g} points in all", most_survey_points));
  return static_cast<long>(total);
}

Json carry_out_survey(const Json& order) {
  Json records = Json::array();
  try {
    solve_chain(order,
                [&](const Evaluation& evaluation) { records.push_back(record_of(evaluation)); });
  } catch (const fem::Cramped&) {  // the first rank sees that some are missing, and keeps these
  }
  return records;
}

void survey(const std::filesystem::path& file, const std::vector<Override>& overrides,
            const std::string& model, const std::vector<Range>& ranges,
            const std::function<void(const std::vector<double>&, const Evaluation&)>& take) {
  const long total = size_of(ranges);
  const Surveyor surveyor({read_text_file(file, {}), file, overrides}, model, ranges);
  std::mutex mutex;
  std::map<long, Evaluation> waiting;
  long next = 0;
  const auto deliver = [&](long point, Evaluation evaluation) {
    const std::scoped_lock lock(mutex);
    waiting.emplace(point, std::move(evaluation));
    for (; waiting.contains(next); waiting.erase(next++))
      take(surveyor.values_at(next), waiting.at(next));
  };
  const Case sample = surveyor.load_at(0, surveyor.can_morph());
  const Simulator& simulator = sample.model(model)->simulator();
  if (!simulator.keeps_meshes()) {
    return for_each_index(static_cast<int>(total), simulator.is_thread_safe(),
                          [&](int point) { deliver(point, surveyor.evaluate(point)); });
  }

  const long chains = surveyor.can_morph() ? count_chains(total) : total;
  for_each_index(static_cast<int>(chains), true, [&](int chain) {
    long point = chain * total / chains;
    const long end = (chain + 1) * total / chains;
    const auto order_rest = [&] { return surveyor.order_for(point, end); };
    const auto deliver_next = [&](Evaluation evaluation) {
      deliver(point++, std::move(evaluation));
    };
    const Errand rest{[&] { solve_chain(order_rest(), deliver_next); }, order_rest,
                      [&](const Json& records) {
                        for (const Json& record : records) deliver_next(evaluation_from(record));
                        if (point < end) throw fem::Cramped();
                      }};
    if (simulator.ranks() != Ranks::all) return run_on_any_rank(rest);
    // With the whole Room, this rank leads all others through each point.
    run_side_by_side(static_cast<int>(chains),
                     [&] { fem::Room::sharers() > 1 ? run_on_any_rank(rest) : rest.here(); });
  });
}

}  // namespace fluxmap::study
