// Defect correction of the outputs (Echeverria, 2007, equation 2.31):
//
//   x_{k+1} = argmin |c(x) + f(x_k) - c(x_k) - y|.

#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {

Method dec_y_method() {
  return {{"dec-y", "Defect correction of the outputs"}, [](OptimizationRun& run) {
            Iteration iteration(run);
            const ResponseLayout& form = run.form();
            const Tangents none{Matrix(form.rows(), 0), Matrix(form.rows(), 0)};
            const Matrix identity = Matrix::Identity(form.objective_count, form.objective_count);
            while (iteration.advance(iteration.solve(
                mapped_by(iteration.coarse().values, iteration.fine().values, identity, none)))) {
            }
            return iteration.termination();
          }};
}

}  // namespace fluxmap::optimizers
