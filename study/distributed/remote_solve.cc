// The one message by which a model is solved on another rank: for a chain of its points, or whole.
// A whole model's meshes stay on that rank until the next message brings others.

#include "fem/parallel/memory_reservation.h"
#include "study/case_model.h"
#include "study/distributed/dispatcher.h"
#include "study/journal/evaluation_record.h"

namespace fluxmap::study {
namespace {

/// Models are kept between messages, so that a circuit's ngspice stays loaded.
CaseModel& resident_model(const Json& source) {
  static std::map<std::string, std::shared_ptr<CaseModel>> built;
  constexpr std::size_t max_built = 8;
  const std::string digest = source.at("digest");
  if (!built.contains(digest)) {
    if (built.size() == max_built) built.clear();
    built.emplace(digest, CaseModel::from_message(source));
  }
  return *built.at(digest);
}

}  // namespace

Json CaseModel::solve_message(std::span<const double> design, const Request& request,
                              bool returns_meshes) const {
  return {{"task", "solve"},
          {"model", to_message()},
          {"design", std::vector(design.begin(), design.end())},
          {"gradient", request.gradient},
          {"folder", request.folder.string()},
          {"finer", request.finer},
          {"errors", request.errors},
          {"returns_meshes", returns_meshes}};
}

CaseModel::Answer CaseModel::solve_anywhere(const Chain& chain) {
  const Ranks ranks = traits().ranks;
  // A discipline has no address, and goes where its coupled model goes.
  if (ranks == Ranks::first || !address_.case_source) return solve_here(chain);
  Answer answer;
  const auto message = [&] {
    Json json = solve_message(chain.design, chain.request, /*returns_meshes=*/true);
    json["first"] = chain.first;
    json["count"] = chain.count;
    json["meshes"] = meshes(chain.first, chain.count);
    return json;
  };
  const auto take_reply = [&](const Json& reply) {
    answer = {evaluation_from(reply.at("evaluation")), reply.at("has_derivatives")};
    set_meshes(chain.first, chain.count, reply.at("meshes"));
  };
  (ranks == Ranks::all ? run_on_all_ranks : run_on_any_rank)(
      {[&] { answer = solve_here(chain); }, message, take_reply});
  return answer;
}

Json CaseModel::execute(const Json& message) {
  CaseModel& model = resident_model(message.at("model"));
  const std::vector<double> design = message.at("design");
  const Request request{message.at("gradient"), message.at("folder").get<std::string>(),
                        message.at("finer"), message.at("errors")};
  if (message.contains("meshes")) model.set_meshes(message["meshes"]);
  Json reply;
  try {
    Answer answer;
    if (message.contains("first")) {
      model.plan(design, request);
      answer = model.solve_here({design, request, message["first"], message.at("count")});
    } else {
      answer.evaluation = model.evaluate(design, request);
    }
    reply = {{"evaluation", record_of(answer.evaluation)},
             {"has_derivatives", answer.has_derivatives}};
  } catch (const fem::MemoryShareExceeded&) {
    if (message.contains("first")) throw;
    reply["meshes"] = model.meshes();
    model.set_meshes({});
    return reply;
  }
  if (message.at("returns_meshes")) reply["meshes"] = model.meshes();
  if (message.contains("first")) model.set_meshes({});
  return reply;
}

}  // namespace fluxmap::study
