#include "study/distributed/case_source.h"

namespace fluxmap::study {

Json Recipe::to_order() const {
  Json order{{"text", text}, {"file", file.string()}, {"overrides", Json::array()}};
  for (const Override& change : overrides)
    order["overrides"].push_back(
        Json::array({change.name, change.value, change.frees, change.takes_midpoints}));
  return order;
}

Recipe Recipe::from_order(const Json& order) {
  Recipe recipe{order.at("text"), order.at("file").get<std::string>(), {}};
  for (const Json& change : order.at("overrides"))
    recipe.overrides.push_back({change[0], change[1], change[2], change[3]});
  return recipe;
}

}  // namespace fluxmap::study
