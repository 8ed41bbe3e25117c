#include "study/input/solve_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "study/architectures/architecture.h"
#include "study/models/coupled/states.h"

namespace fluxmap::study {
namespace {

std::vector<std::string> default_levels(const ConfigNode& models) {
  std::vector<std::string> others = names_of(models.items);
  if (others.empty()) models.refuse("give at least one model, as in [models.fine]");
  const auto is_part = [&](const std::string& name) { return is_discipline(name, models); };
  if (!std::ranges::all_of(others, is_part)) std::erase_if(others, is_part);
  const auto finest = std::ranges::find_if(others, [&](const std::string& name) {
    return models.find("fine") != nullptr ? name == "fine" : name != "coarse" || others.size() == 1;
  });
  std::vector<std::string> levels{*finest};
  others.erase(finest);
  if (std::ranges::count(others, "coarse") > 0) others = {"coarse"};
  if (others.size() == 1) levels.push_back(others.front());
  return levels;
}

void read_descent(const Table& solve, Inputs& constants, DescentOptions& options) {
  options.induced_metric = solve.text_or("metric", "") == "induced";
  if (solve.text_or("step", "") == "calculated") options.step = DescentOptions::Step::calculated;
  if (solve.text_or("step", "") == "geodesic") options.step = DescentOptions::Step::geodesic;
  options.as_published = solve.text_or("projection", "") == "published";
  options.uses_dfp = solve.text_or("update", "") == "dfp";
  if (const ConfigNode* fraction = solve.find("line_tolerance"))
    options.line_tolerance = constants.constant(*fraction, 1e-9, 0.99);
  if (const ConfigNode* limit = solve.find("gradient_tolerance"))
    options.gradient_tolerance = constants.constant(*limit, 1e-300, 1e300);
}

void read_other_methods(const Table& solve, Inputs& constants, Options& options) {
  options.flow.unit_speed = solve.text_or("speed", "") == "unit";
  if (const ConfigNode* interval = solve.find("interval"))
    options.flow.interval = constants.constant(*interval, 1e-300, 1e300);
  if (const ConfigNode* lambda = solve.find("lambda")) {
    options.one_shot.lambda = constants.constant(*lambda, -1e9, 1e9);
    if (std::abs(options.one_shot.lambda) < 1)
      lambda->refuse("the extra iterations may diverge between -1 and 1. Choose -1");
  }
  if (const ConfigNode* hold = solve.find("hold"))
    options.one_shot.hold = constants.whole_number(*hold, 0, 10'000'000);
  if (const ConfigNode* points = solve.find("points"))
    options.front.points = constants.whole_number(*points, 2, 10'000);
  if (const ConfigNode* limits = solve.find("limits")) {
    const std::vector<ConfigNode>& ends = limits->as_list(2, "[first, last]");
    options.front.limits = {constants.constant(ends[0], -1e300, 1e300),
                            constants.constant(ends[1], -1e300, 1e300)};
  }
}

}  // namespace

const TableSchema& solve_section() {
  using enum Key::Type;
  static const TableSchema section{
      "[solve]",
      {{"levels", list,
        "Models, finest first. Default: `fine` or else the first model, then `coarse` or else the "
        "only other one that is no discipline."},
       {"method", text, "One of `fluxmap list`. Default `auto`."},
       {"tolerance", formula,
        "Relative, for constraints, targets and steps. Default: the finest model's accuracy, or "
        "1e-6."},
       {"max_fine", formula,
        "The most evaluations of the finest model. Default for `auto`: 50, and 25 more for each "
        "variable."},
       {"seed", formula, "Of the global search. Default 1."},
       {"starts", formula,
        "So many local searches, of which the best counts. Default 1; for `auto` on a single cheap "
        "model up to 8."},
       {"good_enough", formula,
        "Ends the run at the first feasible design with this cost or a better one."},
       {"global_steps", flag,
        "The published mapping methods search the coarse model globally at every step."},
       {"jacobian",
        text,
        "For `gmm`. Default: `exact` where the fine model has one.",
        false,
        {"exact", "broyden"}},
       {"damping", formula, "For `trmm`: its delta. Default 0."},
       {"architecture", text, "How a coupled case is put to the optimiser. Default `mdf`.", false,
        names_of(architectures())},
       {"max_iterations", formula,
        "For the descent methods, `flow` and `one-shot` (default 10,000); for `nsga2` the "
        "generations (default 100)."},
       {"metric",
        text,
        "For the descent methods. Default `euclidean`.",
        false,
        {"euclidean", "induced"}},
       {"step",
        text,
        "For those but `trust-region`. Default `line`.",
        false,
        {"calculated", "line", "geodesic"}},
       {"projection",
        text,
        "How they treat bounds. Default `metric`.",
        false,
        {"metric", "published"}},
       {"update", text, "For `quasi-newton`. Default `bfgs`.", false, {"bfgs", "dfp"}},
       {"line_tolerance", formula,
        "A line search ends at this fraction of its first derivative. Default 0.1; for `newton` "
        "and "
        "BFGS 0.9."},
       {"gradient_tolerance", formula,
        "An absolute limit on the projected gradient, at which a descent method ends."},
       {"speed", text, "For `flow`. Default `natural`.", false, {"natural", "unit"}},
       {"interval", formula, "For `flow`: the time or length between the rows of its path."},
       {"lambda", formula, "For `one-shot`: its preconditioner is H(lambda). Default -1."},
       {"hold", formula, "For `one-shot`: the least number of iterations before the design moves."},
       {"points", formula, "Of a front. Default 10; for `nsga2` the population, default 40."},
       {"limits", list,
        "`[first, last]`: the range of the second objective on a front. Default: points "
        "spread along the whole front."}}};
  return section;
}

std::vector<std::string> read_levels(const ConfigNode* solve, const ConfigNode& models) {
  if (solve != nullptr) solve_section().check(*solve);
  const ConfigNode* named = solve != nullptr ? solve->find("levels") : nullptr;
  if (named == nullptr) return default_levels(models);
  if (named->items.empty()) named->refuse("name at least one model");
  std::vector<std::string> levels;
  for (const ConfigNode& level : named->items) {
    if (models.find(level.as_text()) == nullptr) {
      level.refuse(fmt::format("there is no model '{}'. {}", level.text,
                               suggest(level.text, names_of(models.items))));
    }
    if (std::ranges::count(levels, level.text) > 0)
      level.refuse("a model may be only one level. Name it once");
    levels.push_back(level.text);
  }
  return levels;
}

Options read_options(const ConfigNode* entry, Inputs& constants) {
  Options options;
  if (entry == nullptr) return options;
  const Table solve(*entry, solve_section());
  if (const ConfigNode* method = solve.find("method"))
    check_method_name(options.method = method->text, method->origin);
  if (const ConfigNode* tolerance = solve.find("tolerance"))
    options.tolerance = constants.constant(*tolerance, 1e-14, 0.5);
  if (const ConfigNode* budget = solve.find("max_fine"))
    options.max_fine = constants.whole_number(*budget, 1, 100'000'000);
  if (const ConfigNode* cost = solve.find("good_enough"))
    options.good_enough = constants.constant(*cost, -1e300, 1e300);
  if (const ConfigNode* damping = solve.find("damping"))
    options.damping = constants.constant(*damping, 0, 1e9);
  options.global_steps = solve.is_set("global_steps");
  options.broyden_jacobian = solve.text_or("jacobian", "") == "broyden";
  if (const ConfigNode* seed = solve.find("seed"))
    options.seed = constants.whole_number(*seed, 0, 2'000'000'000);
  if (const ConfigNode* starts = solve.find("starts"))
    options.starts = constants.whole_number(*starts, 1, 10'000);
  if (const ConfigNode* most = solve.find("max_iterations"))
    options.max_iterations = constants.whole_number(*most, 1, 10'000'000);
  read_descent(solve, constants, options.descent);
  read_other_methods(solve, constants, options);
  return options;
}

}  // namespace fluxmap::study
