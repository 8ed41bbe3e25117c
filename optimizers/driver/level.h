#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <string>

#include "optimizers/driver/design_space.h"

namespace fluxmap::optimizers {

/// One model as the methods see it: from the unit box to the outputs that the goal needs. It counts
/// the designs that it solves, and remembers the latest ones. It is as thread-safe as its model.
class Level {
 public:
  struct Record {
    Vector point;
    Evaluation evaluation;
    /// Nothing if the evaluation failed.
    std::optional<ValueAndJacobian> outputs;
    bool asked_for_gradient;
  };

  Level(NamedModel level, const DesignSpace& space, const Goal& goal);

  [[nodiscard]] const std::string& name() const { return level_.name; }
  [[nodiscard]] const Model& model() const { return *level_.model; }
  [[nodiscard]] long count() const { return count_; }
  /// How many of those came from a journal.
  [[nodiscard]] long recalled() const { return recalled_; }
  /// By discipline, if the model is coupled.
  [[nodiscard]] const std::map<std::string, long>& discipline_counts() const {
    return disciplines_;
  }
  [[nodiscard]] std::string last_failure() const;
  /// The mean time of one evaluation.
  [[nodiscard]] double seconds_each() const {
    return seconds_ / static_cast<double>(std::max(count(), 1L));
  }
  [[nodiscard]] double noise() const { return noise_; }
  /// Replaces the model's own word for its noise by a measurement near `point`.
  void measure_noise(const Vector& point);
  /// The relative step of a difference that balances its truncation against the model's noise.
  [[nodiscard]] double difference_step() const;

  /// One call of the model.
  Record solve(const Vector& point, const Request& request);
  /// As many at once as the model allows. The answers do not depend on the number of jobs.
  std::vector<Record> solve_all(std::span<const Vector> points, bool with_gradient);
  /// Counts an evaluation from an earlier search as one of its own.
  Record adopt(const SolvedDesign& solved);
  /// The same without counting it.
  [[nodiscard]] Record read(const SolvedDesign& solved) const;
  void remember(const Record& record);
  /// From memory if possible. A Jacobian that the model does not offer is taken by differences.
  /// Between the values of a discrete variable, a model that takes only those is interpolated.
  std::optional<ValueAndJacobian> sample(const Vector& point, bool with_jacobian);

 private:
  Record solve_with(Model& solver, const Vector& point, Request request);
  Record take_in(Record record, double seconds);
  std::optional<ValueAndJacobian> sample_as_it_is(const Vector& point, bool with_jacobian);
  [[nodiscard]] std::optional<Record> recall(const Vector& point) const;
  [[nodiscard]] std::optional<ValueAndJacobian> flatten(Evaluation& evaluation,
                                                        const Vector& point) const;

  NamedModel level_;
  const DesignSpace* space_;
  const Goal* goal_;
  double noise_;
  std::atomic<long> count_ = 0;
  std::atomic<long> recalled_ = 0;
  std::atomic<double> seconds_ = 0;
  mutable std::mutex mutex_;
  std::string last_failure_;
  std::map<std::string, long> disciplines_;
  std::deque<Record> recent_;
};

}  // namespace fluxmap::optimizers
