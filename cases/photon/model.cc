#include <cmath>
#include <random>

#include "fluxmap/compiled.h"

namespace {

/// A slab of unit length and 32 layers, each at random of the first medium or, half as likely
/// again, of the second. The same seed at every design keeps the response smooth.
class RandomSlab : public fluxmap::Model {
 public:
  fluxmap::Evaluation evaluate(std::span<const double> design,
                               const fluxmap::Request& /*request*/) override {
    constexpr int layers = 32;
    const double slabs = std::round(design[2]);
    if (slabs < 2 || slabs > 1e9) return {.failure = "`slabs` must be from 2 to 1e9"};
    std::mt19937 random(2007);
    double mean = 0;
    double squares = 0;
    for (int slab = 1; slab <= slabs; ++slab) {
      double depth = 0;
      for (int layer = 0; layer < layers; ++layer)
        depth += design[random() % 5 < 2 ? 0 : 1] / layers;
      const double transmission = std::exp(-depth);
      const double surprise = transmission - mean;
      mean += surprise / slab;
      squares += surprise * (transmission - mean);
    }
    return {{{"mean", {mean}}, {"variance", {squares / (slabs - 1)}}}};
  }

  [[nodiscard]] bool is_thread_safe() const override { return true; }
};

[[maybe_unused]] const bool photon_is_registered = fluxmap::register_model(
    {"photon", {"x1", "x2", "slabs"}, {"mean", "variance"}, std::make_unique<RandomSlab>});

}  // namespace
