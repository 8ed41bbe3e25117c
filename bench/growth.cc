#include <fmt/format.h>

#include "bench/measuring.h"
#include "bench/parts.h"
#include "core/constants.h"
#include "tests/support/folder.h"

namespace fluxmap::bench {
namespace {

std::string device_with(const std::string& regions) {
  return fmt::format(R"~(format = 1
length_unit = "mm"
variables.w = {{ min = 1, max = 3, start = 2 }}
[models.fine]
kind = "fem"
symmetry = "planar"
depth = 10
accuracy = 1e-2
outputs = {{ energy = "energy()", mass = "mass()", pull = "force_x(first)" }}
regions = [
{}]
)~",
                     regions);
}

/// Steel blocks and magnets in turn, on a square grid.
std::string blocks(int count) {
  const auto columns = static_cast<int>(std::sqrt(count));
  std::string regions;
  for (int index = 0; index < count; ++index) {
    regions +=
        fmt::format("{{ name = '{0}', material = {1}, rectangle = [{2}, {3}, '{2} + w', {4}] }},\n",
                    index == 0 ? "first" : fmt::format("r{}", index),
                    index % 2 == 0 ? "'mild_steel'"
                                   : fmt::format("'N42', magnetization = [{}, 0]", index % 4 - 2),
                    5 * (index % columns), 5 * (index / columns), 5 * (index / columns) + 3);
  }
  return device_with(regions);
}

/// A magnet within a wavy ring of two polygons.
std::string ring(int corners) {
  std::string regions;
  for (const int radius : {10, 6}) {
    regions += radius == 10 ? "{ name = 'ring', material = 'mild_steel', polygon = ["
                            : "{ name = 'bore', polygon = [";
    for (int corner = 0; corner < corners; ++corner) {
      const double angle = 2 * pi * corner / corners;
      const double reach = radius + 0.3 * std::sin(12 * angle);
      regions += fmt::format("[{}, {}],\n", reach * std::cos(angle), reach * std::sin(angle));
    }
    regions += "] },\n";
  }
  return device_with(
      regions +
      "{ name = 'first', material = 'N42', magnetization = [1, 0], rectangle = [0, 0, 'w', 2] }");
}

/// A valley so narrow that a search spends its whole budget.
std::string valley() {
  constexpr int variables = 12;
  std::string text = "format = 1\n";
  std::string cost = "0";
  for (int index = 0; index < variables; ++index) {
    text += fmt::format("variables.x{} = {{ min = -5, max = 5, start = -1.3 }}\n", index);
    if (index > 0) cost += fmt::format(" + 1e4*(x{0} - x{1}^2)^2 + (1 - x{1})^2", index, index - 1);
  }
  return text +
         fmt::format("models.fine = {{ kind = 'formula', outputs.f = '{}' }}\ngoal.minimize = 'f'",
                     cost);
}

/// `seconds_at` leaves out the start of the process, which would hide the growth.
template <class Measure>
void print_growth(const std::string& what, int size, Measure seconds_at) {
  const auto [small, large] = in_turn(
      5, [&] { return seconds_at(size); }, [&] { return seconds_at(10 * size); });
  print_row(fmt::format("{} and {} {}", size, 10 * size, what), small.text(" s"), large.text(" s"),
            fmt::format("{:.1f} times the time", large.median / small.median));
}

}  // namespace

void measure_growth_of_input() {
  test::Folder folder;
  const auto evaluation_of = [&](std::string (*text_of)(int)) {
    return [&folder, text_of](int size) {
      const std::string file = folder.write("case.toml", text_of(size));
      return seconds_of(
          [&] { succeeded(study::Case::load(file).evaluate("", {.gradient = true})); });
    };
  };
  print_growth("regions", 40, evaluation_of(blocks));
  print_growth("regions", 200, evaluation_of(blocks));
  print_growth("corners in each of two polygons", 1000, evaluation_of(ring));
  const std::string file = folder.write("valley.toml", valley());
  print_growth("evaluations of `de`", 10000, [&](int budget) {
    const Problem problem = study::Case::load(file).problem();
    return optimize(problem, {.method = "de", .tolerance = 1e-14, .max_fine = budget}).seconds;
  });
}

}  // namespace fluxmap::bench
