#include "study/models/results.h"

#include <algorithm>

#include "core/text/spelling.h"

namespace fluxmap::study {

Results::Results(std::optional<std::vector<std::string>> offered, Scope& scope) {
  scope.offer_calls({"result"}, [this, offered = std::move(offered), &scope](const Expression& call,
                                                                             const Origin& origin) {
    const std::string name = call.arguments.size() == 1 ? call.arguments.front().text : "";
    if (name.empty()) throw InputError(origin, "result takes one name, as in result(force)");
    if (offered && std::ranges::count(*offered, name) == 0)
      throw InputError(origin,
                       "the model gives no result '" + name + "'. " + suggest(name, *offered));
    return used_.emplace_back(name, scope.tape().input(Stage::simulated)).second;
  });
}

void Results::fill(const std::function<Dual(const std::string&)>& value_of, Values& values) const {
  for (const auto& [name, slot] : used_) values[slot] = value_of(name);
}

}  // namespace fluxmap::study
