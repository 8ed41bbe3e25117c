#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 3.3.
Method mm_method() {
  return {{"mm", "Manifold mapping: moves the coarse model's aim"}, [](Search& search) {
            Iteration iteration(search);
            Secants secants(search.form(), search.space().size());
            do {
              secants.add(iteration.fine().values, iteration.coarse().values);
            } while (iteration.advance(iteration.solve(secants.manifold_mapping())));
            return iteration.verdict();
          }};
}

}  // namespace fluxmap::optimizers
