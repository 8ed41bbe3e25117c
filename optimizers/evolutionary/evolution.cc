#include "optimizers/evolutionary/evolution.h"

#include <pagmo/problem.hpp>
#include <utility>

namespace fluxmap::optimizers {

struct Evolution::PagmoProblem {
  Evolution* owner = nullptr;
  std::size_t objectives = 1;

  [[nodiscard]] pagmo::vector_double fitness(const pagmo::vector_double& genes) const {
    const Vector point = Vector::Map(genes.data(), std::ssize(genes));
    if (!owner->requested_) return owner->fitness_(point);
    owner->requested_->push_back(point);
    return pagmo::vector_double(objectives);
  }
  [[nodiscard]] std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    const int size = owner->run_->space().size();
    return {pagmo::vector_double(size, 0), pagmo::vector_double(size, 1)};
  }
  [[nodiscard]] std::size_t get_nobj() const { return objectives; }
};

Evolution::Evolution(OptimizationRun& run, Fitness fitness, int objectives, const Vector& start,
                     int members)
    : run_(&run), fitness_(std::move(fitness)) {
  const auto populate = [&] {
    population_ =
        pagmo::population(pagmo::problem(PagmoProblem{this, static_cast<std::size_t>(objectives)}),
                          members - 1, run.options().seed);
  };
  prefetch_generation(populate);
  populate();
  population_.push_back({start.begin(), start.end()});
}

void Evolution::advance(const pagmo::algorithm& algorithm) {
  prefetch_generation([&] { pagmo::algorithm(algorithm).evolve(population_); });
  population_ = algorithm.evolve(population_);
}

void Evolution::prefetch_generation(const std::function<void()>& rehearsal) {
  requested_.emplace();
  rehearsal();
  run_->evaluations().evaluate_batch(*std::exchange(requested_, std::nullopt), false);
}

}  // namespace fluxmap::optimizers
