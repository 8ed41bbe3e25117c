#include <fluxmap/optimize.h>

#include <cmath>
#include <iostream>

using Outputs = std::map<std::string, double>;

// The field at the centre of a coil of 5 A/mm^2 and 10 mm bore radius, in T, from its outer radius
// and half length in mm: by Fabry's formula, and as if the coil were thin.
Outputs thick_coil(std::span<const double> x) {
  return {{"B", 6.2832e-3 * x[1] * (std::asinh(x[0] / x[1]) - std::asinh(10 / x[1]))}};
}

Outputs thin_coil(std::span<const double> x) {
  return {{"B", 6.2832e-3 * x[1] * (x[0] - 10) / std::hypot((x[0] + 10) / 2, x[1])}};
}

int main() {
  const fluxmap::Result result =
      fluxmap::optimize({.variables = {{"radius", 11, 60, 20}, {"half", 2, 60, 20}},
                         .levels = {fluxmap::model_of(thick_coil), fluxmap::model_of(thin_coil)},
                         .outputs = {"B"},
                         .minimize = "(radius^2 - 100) * half",
                         .subject_to = {"B >= 0.05"}},
                        {.tolerance = 1e-4});
  std::cout << to_string(result.status) << ": radius " << result.design.at(0) << ", half length "
            << result.design.at(1) << ", in " << result.evaluations[0].second << " evaluations\n";
  return result.status == fluxmap::Status::converged ? 0 : 1;
}
