#include "optimizers/driver/starts.h"

#include <boost/random/sobol.hpp>

#include "optimizers/driver/design_space.h"

namespace fluxmap {

std::vector<std::vector<double>> sobol_designs(const std::vector<Variable>& variables, int count) {
  const optimizers::DesignSpace space(variables);
  boost::random::sobol sequence(variables.size());
  optimizers::Vector point = optimizers::Vector::Zero(space.size());
  std::vector<std::vector<double>> designs(count);
  for (std::vector<double>& design : designs) {
    design = space.design(space.rounded(point));
    for (double& coordinate : point) coordinate = 0x1p-64 * static_cast<double>(sequence());
  }
  return designs;
}

}  // namespace fluxmap
