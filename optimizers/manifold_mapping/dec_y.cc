#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), equation 2.31, with the identity as its mapping.
Method dec_y_method() {
  return {{"dec-y", "Defect correction of the outputs"}, [](Search& search) {
            Iteration iteration(search);
            const Form& form = search.form();
            const Tangents none{Matrix(form.rows(), 0), Matrix(form.rows(), 0)};
            const Matrix identity = Matrix::Identity(form.aims, form.aims);
            while (iteration.advance(iteration.solve(
                mapped_by(iteration.coarse().values, iteration.fine().values, identity, none)))) {
            }
            return iteration.verdict();
          }};
}

}  // namespace fluxmap::optimizers
