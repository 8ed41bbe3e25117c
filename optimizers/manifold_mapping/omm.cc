#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figures 3.2 and 3.6.
Method omm_method() {
  return {
      {"omm", "Original manifold mapping: maps the coarse model's outputs"}, [](Search& search) {
        Iteration iteration(search);
        Secants secants(search.form(), search.space().size());
        while (true) {
          const Vector fine = iteration.fine().values;
          const Vector coarse = iteration.coarse().values;
          secants.add(fine, coarse);
          const Tangents aims = secants.tangents().of_aims(search.form());
          const Restatement mapped =
              mapped_by(coarse, fine, mapping_between(aims.coarse, aims.fine), secants.tangents());
          if (!iteration.advance(iteration.solve(mapped))) return iteration.verdict();
        }
      }};
}

}  // namespace fluxmap::optimizers
