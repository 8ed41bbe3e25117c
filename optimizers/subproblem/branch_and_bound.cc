// Depth-first branch and bound on continuous relaxations (Dakin, 1965; Gupta and Ravindran, 1985).
// The relaxations are solved locally and their number is limited, so the answer is the best one
// met.

#include "optimizers/subproblem/branch_and_bound.h"

#include <algorithm>

#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {
namespace {

class Tree {
 public:
  Tree(Subproblem problem, const DesignSpace& space, const std::vector<Vector>& excluded)
      : problem_(std::move(problem)),
        space_(&space),
        axes_(space.discrete_axes()),
        excluded_(&excluded) {}

  std::optional<Iterate> run(const Vector& start) {
    open_.push_back({space_->rounded(problem_.lower), space_->rounded(problem_.upper), start, {}});
    for (const int axis : axes_) {
      double& lower = open_.back().lower[axis];
      double& upper = open_.back().upper[axis];
      if (lower < problem_.lower[axis] - 1e-12) lower = space_->next(axis, lower, true);
      if (upper > problem_.upper[axis] + 1e-12) upper = space_->next(axis, upper, false);
    }
    // A noisy model is a simulation, and its relaxations are expensive.
    const auto most =
        problem_.noise > 0 ? 10 + 4 * std::ssize(axes_) : 300 + 20 * std::ssize(axes_);
    for (int solved = 0; !open_.empty() && (solved < most || (!best_ && solved < 10 * most));) {
      const Node node = std::move(open_.back());
      open_.pop_back();
      if (node.bound && !is_promising(*node.bound)) continue;
      ++solved;
      expand(node);
    }
    return best_;
  }

 private:
  struct Node {
    Vector lower, upper, start;
    /// The optimum of the parent's relaxation.
    std::optional<Iterate> bound;
  };

  [[nodiscard]] bool is_promising(const Iterate& bound) const {
    return !best_ || bound.is_better_than(*best_);
  }

  void expand(const Node& node) {
    problem_.lower = node.lower;
    problem_.upper = node.upper;
    const std::optional<Iterate> relaxed = solve_locally(problem_, node.start);
    if (!relaxed || !is_promising(*relaxed)) return;
    const Vector rounded = space_->rounded(relaxed->point);
    Eigen::Index axis = 0;
    if ((rounded - relaxed->point).cwiseAbs().maxCoeff(&axis) > 1e-9)
      return branch(node, *relaxed, static_cast<int>(axis), rounded[axis]);
    if (std::ranges::count(*excluded_, Vector(rounded(axes_))) == 0) {
      best_ = relaxed;
      best_->point = rounded;
      return;
    }
    const auto free = std::ranges::find_if(
        axes_, [&](int other) { return node.lower[other] < node.upper[other]; });
    if (free != axes_.end()) branch(node, *relaxed, *free, rounded[*free]);
  }

  /// Into the nearest value, which is searched first, and the ranges to either side of it.
  void branch(const Node& node, const Iterate& relaxed, int axis, double nearest) {
    const auto add = [&](double lower, double upper) {
      Node& child = open_.emplace_back(Node{node.lower, node.upper, relaxed.point, relaxed});
      child.lower[axis] = lower;
      child.upper[axis] = upper;
    };
    const bool leans_up = relaxed.point[axis] > nearest;
    for (const bool is_above : {!leans_up, leans_up}) {
      const double next = space_->next(axis, nearest, is_above);
      if (is_above && nearest < node.upper[axis]) add(next, node.upper[axis]);
      if (!is_above && nearest > node.lower[axis]) add(node.lower[axis], next);
    }
    add(nearest, nearest);
  }

  Subproblem problem_;
  const DesignSpace* space_;
  std::vector<int> axes_;
  const std::vector<Vector>* excluded_;
  std::vector<Node> open_;
  std::optional<Iterate> best_;
};

}  // namespace

std::optional<Iterate> branch_and_bound(const Subproblem& problem, const DesignSpace& space,
                                        const Vector& start, const std::vector<Vector>& excluded) {
  if (space.discrete_axes().empty()) return solve_locally(problem, start);
  return Tree(problem, space, excluded).run(start);
}

}  // namespace fluxmap::optimizers
