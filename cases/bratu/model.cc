#include <cmath>
#include <numbers>

#include "fluxmap/compiled.h"
#include "fluxmap/fixed_point.h"

namespace {

constexpr int cells = 12;  // a side
constexpr int nodes = cells * (cells - 1);
constexpr double spacing = 1.0 / cells;

/// Bratu's equation on the unit square by the five-point stencil and Jacobi's iteration. It is
/// periodic in x, a sine on the lower edge, and the design on the upper one. The inputs are those
/// values and the target of the upper edge's normal slope.
class Bratu : public fluxmap::Model, public fluxmap::FixedPoint {
 public:
  fluxmap::Evaluation evaluate(std::span<const double> design,
                               const fluxmap::Request& /*request*/) override {
    std::vector<double> state = first_state(design);
    for (int iteration = 0; iteration < 20'000; ++iteration) {
      const std::vector<double> next = jacobi(design, state);
      double change = 0;
      for (int node = 0; node < nodes; ++node) change += std::abs(next[node] - state[node]);
      state = next;
      if (!std::isfinite(change)) break;
      if (change < 1e-13) return {{{"misfit", misfit(design, state).values}}};
    }
    return {.failure = "Bratu's equation has no solution at these boundary values"};
  }
  [[nodiscard]] double noise() const override { return 1e-13; }

  [[nodiscard]] std::vector<double> first_state(std::span<const double> /*design*/) const override {
    return std::vector<double>(nodes);
  }

  fluxmap::Advance advance(std::span<const double> design, std::span<const double> state) override {
    fluxmap::Advance step{jacobi(design, state), {}, {misfit(design, state)}};
    for (int node = 0; node < nodes; ++node) {
      const auto add = [&](int other, double value) {
        step.slopes.push_back({node, inputs + other, value});
      };
      add(node, spacing * spacing * std::exp(state[node]) / 4);
      add(beside(node, 1), 0.25);
      add(beside(node, -1), 0.25);
      if (node >= cells) add(node - cells, 0.25);
      step.slopes.push_back(
          {node, node + cells < nodes ? inputs + node + cells : node % cells, 0.25});
    }
    return step;
  }

 private:
  static constexpr int inputs = cells + 1;

  static int beside(int node, int way) {
    return node / cells * cells + (node + cells + way) % cells;
  }

  static std::vector<double> jacobi(std::span<const double> design, std::span<const double> state) {
    std::vector<double> next(nodes);
    for (int node = 0; node < nodes; ++node) {
      const double below =
          node >= cells ? state[node - cells] : std::sin(2 * std::numbers::pi * node * spacing);
      const double above = node + cells < nodes ? state[node + cells] : design[node % cells];
      next[node] = (state[beside(node, 1)] + state[beside(node, -1)] + below + above +
                    spacing * spacing * std::exp(state[node])) /
                   4;
    }
    return next;
  }

  /// The integral of the squared miss of the normal slope.
  static fluxmap::Output misfit(std::span<const double> design, std::span<const double> state) {
    fluxmap::Output output{
        .name = "misfit", .values = {0}, .gradient = {std::vector<double>(inputs + nodes)}};
    for (int place = 0; place < cells; ++place) {
      const int node = nodes - cells + place;
      const double miss = (design[place] - state[node]) / spacing - design[cells];
      output.values[0] += spacing * miss * miss;
      output.gradient[0][place] = 2 * miss;
      output.gradient[0][inputs + node] = -2 * miss;
      output.gradient[0][cells] -= 2 * spacing * miss;
    }
    return output;
  }
};

[[maybe_unused]] const bool bratu_is_registered = fluxmap::register_model(
    {"bratu",
     {"u1", "u2", "u3", "u4", "u5", "u6", "u7", "u8", "u9", "u10", "u11", "u12", "target"},
     {"misfit"},
     std::make_unique<Bratu>});

}  // namespace
