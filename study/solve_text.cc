#include "study/solve_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/spelling.h"

namespace fluxmap::study {
namespace {

std::vector<std::string> default_levels(const Entry& models) {
  std::vector<std::string> others = names_of(models.items);
  if (others.empty()) models.refuse("give at least one model, as in [models.fine]");
  const auto finest = std::ranges::find_if(others, [&](const std::string& name) {
    return models.find("fine") != nullptr ? name == "fine" : name != "coarse" || others.size() == 1;
  });
  std::vector<std::string> levels{*finest};
  others.erase(finest);
  if (std::ranges::count(others, "coarse") > 0) others = {"coarse"};
  if (others.size() == 1) levels.push_back(others.front());
  return levels;
}

}  // namespace

const Section& solve_section() {
  using enum Key::Type;
  static const Section section{
      "[solve]",
      {{"levels", list,
        "Models, finest first. Default: `fine` or else the first model, then `coarse` or else the "
        "only other one."},
       {"method", text, "One of `fluxmap list`. Default `auto`."},
       {"tolerance", formula,
        "Relative, for constraints, targets and steps. Default: the finest model's accuracy, or "
        "1e-6."},
       {"max_fine", formula,
        "The most evaluations of the finest model. Default for `auto`: 50, and 25 more for each "
        "variable."},
       {"seed", formula, "Of the global search. Default 1."},
       {"good_enough", formula,
        "Ends the run at the first feasible design with this cost or a better one."},
       {"global_steps", flag,
        "The published mapping methods search the coarse model globally at every step."},
       {"jacobian",
        text,
        "For `gmm`. Default: `exact` where the fine model has one.",
        false,
        {"exact", "broyden"}},
       {"damping", formula, "For `trmm`: its delta. Default 0."}}};
  return section;
}

std::vector<std::string> read_levels(const Entry* solve, const Entry& models) {
  if (solve != nullptr) solve_section().check(*solve);
  const Entry* named = solve != nullptr ? solve->find("levels") : nullptr;
  if (named == nullptr) return default_levels(models);
  if (named->items.empty()) named->refuse("name at least one model");
  std::vector<std::string> levels;
  for (const Entry& level : named->items) {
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

Options read_options(const Entry* entry, Inputs& constants) {
  Options options;
  if (entry == nullptr) return options;
  const Table solve(*entry, solve_section());
  if (const Entry* method = solve.find("method"))
    check_method_name(options.method = method->text, method->origin);
  if (const Entry* tolerance = solve.find("tolerance"))
    options.tolerance = constants.constant(*tolerance, 1e-14, 0.5);
  if (const Entry* budget = solve.find("max_fine"))
    options.max_fine = constants.whole_number(*budget, 1, 100'000'000);
  if (const Entry* cost = solve.find("good_enough"))
    options.good_enough = constants.constant(*cost, -1e300, 1e300);
  if (const Entry* damping = solve.find("damping"))
    options.damping = constants.constant(*damping, 0, 1e9);
  options.global_steps = solve.is_set("global_steps");
  options.broyden_jacobian = solve.text_or("jacobian", "") == "broyden";
  if (const Entry* seed = solve.find("seed"))
    options.seed = constants.whole_number(*seed, 0, 2'000'000'000);
  return options;
}

}  // namespace fluxmap::study
