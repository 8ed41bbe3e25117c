// Trust-region manifold mapping (Echeverria, 2007, figure 3.5) is the iteration of mm.cc with T_k
// regularised by lambda in the generalised singular value decomposition of dF and dC.

#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"
#include "optimizers/numerics/decompositions.h"

namespace fluxmap::optimizers {
namespace {

// The figure's tau, tau^beta, and R and r of lambda.
constexpr double tiny = 1e-10;
constexpr double step_cut = 0.1;
constexpr double lambda_factor = 2;

/// T = U_C D U_F^T, completed by the identity, with D drawn towards a constant by lambda.
Matrix regularised_map(const Tangents& of_objective, double lambda) {
  const GeneralisedSvd factors(of_objective.fine, of_objective.coarse);
  const auto lifted = [&](const Vector& values) -> Vector {
    return values.array() + lambda * (values.lpNorm<Eigen::Infinity>() + tiny);
  };
  const Vector ratios = lifted(factors.second_values).cwiseQuotient(lifted(factors.first_values));
  return factors.second * ratios.asDiagonal() * factors.first.transpose() +
         Matrix::Identity(of_objective.fine.rows(), of_objective.fine.rows()) -
         factors.second * factors.second.transpose();
}

/// Echeverria (2007), figure 3.5.
Termination run_trmm(OptimizationRun& run) {
  const ResponseLayout& form = run.form();
  if (!form.is_least_squares)
    refuse_problem(run, "regularises the mapping of a match, and this goal is none", "auto or mm");
  Iteration iteration(run);
  Secants secants(form, run.space().size());
  const auto merit = [&] { return iteration.here().cost + 10 * iteration.here().violation; };
  double lambda = 1;
  int vain_steps = 0;
  Matrix inverse_map = Matrix::Identity(form.objective_count, form.objective_count);
  secants.add(iteration.fine().values, iteration.coarse().values);
  while (true) {
    const Vector before = iteration.point();
    const double merit_before = merit();
    const Matrix damped = inverse_map / (1 + run.options().damping * lambda);
    if (!iteration.advance(iteration.solve(with_target_moved(form, iteration.fine().values,
                                                             iteration.coarse().values, damped,
                                                             secants.tangents())))) {
      return iteration.termination();
    }
    // A step shorter than a difference's could teach nothing but noise.
    const auto is_tiny_step = [&] {
      return run.space().distance(before, iteration.point()) <=
             run.levels().fine().difference_step();
    };
    while (merit() > (1 + tiny) * merit_before && !is_tiny_step()) {
      iteration.move_to(before + step_cut * (iteration.point() - before));
      lambda = std::max(1.0, lambda_factor * lambda);
    }
    vain_steps = is_tiny_step() && merit() >= merit_before ? vain_steps + 1 : 0;
    if (vain_steps > run.space().size())
      return {Status::converged,
              "no step of the mapping lowers the cost; whether that is optimal is not tested"};
    secants.add(iteration.fine().values, iteration.coarse().values);
    inverse_map = regularised_map(secants.tangents().of_objectives(form), lambda);
    lambda = std::max(tiny, lambda / lambda_factor);
  }
}

}  // namespace

Method trmm_method() {
  return {{"trmm", "Manifold mapping with a trust region, by the generalised SVD"}, run_trmm};
}

}  // namespace fluxmap::optimizers
