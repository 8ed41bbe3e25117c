#include <iostream>

#include "tests/optimizers/problems.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using Row = std::vector<double>;

Row any_row(int size, double low, double high) {
  Row row(size);
  for (double& entry : row) entry = any_between(low, high);
  return row;
}

Dual product_with(const Row& row, const Numbers& offset) {
  Dual sum = 0.0;
  for (std::size_t index = 0; index < row.size(); ++index) sum += row[index] * offset[index];
  return sum;
}

Numbers offset_from(const Row& centre, Numbers x) {
  for (std::size_t index = 0; index < x.size(); ++index) x[index] -= centre[index];
  return x;
}

/// A convex function of the offset, whose value and slope at zero are as given.
struct Bowl {
  double value;
  Row slope, weights, twist;

  Dual operator()(const Numbers& offset) const {
    const Dual along = product_with(twist, offset);
    Dual sum = value + product_with(slope, offset) + 0.3 * (exp(along) - 1 - along);
    for (std::size_t index = 0; index < offset.size(); ++index)
      sum += weights[index] * offset[index] * offset[index];
    return sum;
  }
};

/// A convex problem whose optimality conditions hold at `optimum`, which is so its only optimum.
Sketch planted_minimum(Row& optimum) {
  const int size = static_cast<int>(optimum.size());
  const double twist = 0.7 / std::sqrt(size);
  std::vector<Bowl> bowls{
      {any_between(1, 20), Row(size), any_row(size, 0.3, 2), any_row(size, -twist, twist)}};
  Sketch sketch{size};
  for (int count = any_whole(0, std::min(size, 5)); count > 0; --count) {
    const int kind = any_whole(0, 3);  // an equality, two kinds of active one, an idle one
    const double bend = kind == 0 ? 0 : 0.3 / size;
    const Bowl limit{kind == 3 ? 2.0 : 3.0, any_row(size, -1, 1), any_row(size, 0, bend),
                     any_row(size, -bend, bend)};
    const double multiplier = kind == 3 ? 0 : any_between(0.2, 2);
    for (int index = 0; index < size; ++index)
      bowls[0].slope[index] -= multiplier * limit.slope[index];
    sketch.constraints.push_back("y" + std::to_string(bowls.size()) +
                                 (kind == 0 ? " == 3" : " <= 3"));
    bowls.push_back(limit);
  }
  if (std::ssize(bowls) <= size && any_whole(0, 2) == 0) {
    optimum[0] = sketch.max;
    bowls[0].slope[0] -= any_between(0.05, 1);
  }
  sketch.outputs = static_cast<int>(bowls.size());
  sketch.levels = {[bowls, optimum](const Numbers& x) {
    Numbers outputs;
    for (const Bowl& bowl : bowls) outputs.push_back(bowl(offset_from(optimum, x)));
    return outputs;
  }};
  return sketch;
}

/// Outputs that each rise with one mixture of the variables. Those beyond the first `size` come in
/// pairs whose targets pull apart, so that the aim is out of reach but still best met at `optimum`.
Sketch planted_match(const Row& optimum) {
  const int size = static_cast<int>(optimum.size());
  Sketch sketch{size};
  std::vector<Row> mixtures;
  for (int index = 0; index < size; ++index) {
    mixtures.push_back(any_row(size, -0.6 / size, 0.6 / size));
    mixtures.back()[index] += 1;
    sketch.targets.push_back(5);
  }
  for (int pair = any_whole(0, 3); pair > 0; --pair) {
    mixtures.insert(mixtures.end(), 2, any_row(size, -1.0 / size, 1.0 / size));
    const double pull = any_between(0.1, 0.5);
    sketch.targets.insert(sketch.targets.end(), {5 + pull, 5 - pull});
  }
  sketch.outputs = static_cast<int>(mixtures.size());
  sketch.levels = {[mixtures, optimum](const Numbers& x) {
    Numbers outputs;
    for (const Row& mixture : mixtures) {
      const Dual along = product_with(mixture, offset_from(optimum, x));
      outputs.emplace_back(5 + along + 0.3 * sin(along));
    }
    return outputs;
  }};
  return sketch;
}

/// Shifts and stretches the variables, and scales, offsets and tilts the outputs.
Physics distorted(const Sketch& sketch) {
  const double strength = any_between(0.02, 0.3);
  std::vector<Row> tilts(sketch.outputs);
  for (Row& tilt : tilts)
    tilt = any_row(sketch.variables, -strength / std::sqrt(sketch.variables),
                   strength / std::sqrt(sketch.variables));
  return [fine = sketch.levels[0], tilts, shift = any_row(sketch.variables, -strength, strength),
          stretch = any_row(sketch.variables, 1 - strength, 1 + strength),
          scale = any_row(sketch.outputs, 1 - strength, 1 + strength)](const Numbers& x) {
    Numbers moved = offset_from(shift, x);
    for (std::size_t index = 0; index < x.size(); ++index) moved[index] *= stretch[index];
    Numbers outputs = fine(moved);
    for (std::size_t index = 0; index < outputs.size(); ++index) {
      outputs[index] = scale[index] * outputs[index] + sin(product_with(tilts[index], x));
    }
    return outputs;
  };
}

TEST(PlantedOptimum, AutoFindsItOrSaysThatItHasNot) {
  int trials = 0;
  int found = 0;
  long evaluations = 0;
  check_property(80, [&] {
    Row optimum = any_row(any_whole(0, 4) == 0 ? any_whole(7, 20) : any_whole(1, 6), -1.5, 1.5);
    Sketch sketch = any_whole(0, 2) == 0 ? planted_match(optimum) : planted_minimum(optimum);
    sketch.levels.push_back(distorted(sketch));
    sketch.fine_has_gradient = any_whole(0, 1) == 0;
    const Result result = optimize(sketch.problem(), {});
    ++trials;
    evaluations += result.evaluations[0].second;
    RC_LOG() << optimum.size() << " variables: " << result.reason;
    RC_ASSERT(result.status != Status::infeasible);
    if (result.status != Status::converged) return;
    RC_ASSERT(largest_miss(result.design, optimum) < 1e-4);
    ++found;
  });
  std::cout << found << " of " << trials << " found, in " << evaluations << " fine evaluations\n";
  EXPECT_GE(found, 0.95 * trials);
}

}  // namespace
}  // namespace fluxmap::test
