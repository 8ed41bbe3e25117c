#include "study/distributed/case_source.h"

namespace fluxmap::study {

Json CaseSource::to_message() const {
  Json message{{"text", text}, {"file", file.string()}, {"overrides", Json::array()}};
  for (const Override& change : overrides)
    message["overrides"].push_back(
        Json::array({change.name, change.value, change.frees, change.takes_midpoints}));
  return message;
}

CaseSource CaseSource::from_message(const Json& message) {
  CaseSource case_source{message.at("text"), message.at("file").get<std::string>(), {}};
  for (const Json& change : message.at("overrides"))
    case_source.overrides.push_back({change[0], change[1], change[2], change[3]});
  return case_source;
}

}  // namespace fluxmap::study
