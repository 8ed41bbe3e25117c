#include <fluxmap/compiled.h>

#include <cmath>

namespace {

/// The field at the centre of a coil of 5 A/mm^2 and 10 mm bore radius, in T, by Fabry's formula.
class Coil : public fluxmap::Model {
 public:
  fluxmap::Evaluation evaluate(std::span<const double> design,
                               const fluxmap::Request& /*request*/) override {
    const double radius = design[0];
    const double half = design[1];
    return {{{"B", {6.2832e-3 * half * (std::asinh(radius / half) - std::asinh(10 / half))}}}};
  }
};

const bool is_registered = fluxmap::register_model(
    {"coil", {"radius", "half"}, {"B"}, [] { return std::make_unique<Coil>(); }});

}  // namespace
