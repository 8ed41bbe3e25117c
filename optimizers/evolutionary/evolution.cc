#include "optimizers/evolutionary/evolution.h"

#include <pagmo/problem.hpp>
#include <utility>

namespace fluxmap::optimizers {

struct Evolution::Landscape {
  Evolution* owner = nullptr;
  std::size_t objectives = 1;

  [[nodiscard]] pagmo::vector_double fitness(const pagmo::vector_double& genes) const {
    const Vector point = Vector::Map(genes.data(), std::ssize(genes));
    if (!owner->wishes_) return owner->fitness_(point);
    owner->wishes_->push_back(point);
    return pagmo::vector_double(objectives);
  }
  [[nodiscard]] std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    const int size = owner->search_->space().size();
    return {pagmo::vector_double(size, 0), pagmo::vector_double(size, 1)};
  }
  [[nodiscard]] std::size_t get_nobj() const { return objectives; }
};

Evolution::Evolution(Search& search, Fitness fitness, int objectives, const Vector& start,
                     int members)
    : search_(&search), fitness_(std::move(fitness)) {
  const auto populate = [&] {
    population_ =
        pagmo::population(pagmo::problem(Landscape{this, static_cast<std::size_t>(objectives)}),
                          members - 1, search.options().seed);
  };
  solve_wishes_of(populate);
  populate();
  population_.push_back({start.begin(), start.end()});
}

void Evolution::advance(const pagmo::algorithm& algorithm) {
  solve_wishes_of([&] { pagmo::algorithm(algorithm).evolve(population_); });
  population_ = algorithm.evolve(population_);
}

void Evolution::solve_wishes_of(const std::function<void()>& rehearsal) {
  wishes_.emplace();
  rehearsal();
  search_->evaluations().solve_ahead(*std::exchange(wishes_, std::nullopt), false);
}

}  // namespace fluxmap::optimizers
