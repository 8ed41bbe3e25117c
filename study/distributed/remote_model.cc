#include "study/distributed/remote_model.h"

#include "fem/parallel/memory_reservation.h"
#include "study/journal/evaluation_record.h"

namespace fluxmap::study {

Evaluation PostedModel::evaluate(std::span<const double> design, const Request& /*request*/) {
  Evaluation evaluation;
  const auto make_order = [&] {
    Json order{{"task", "posted"},
               {"design", std::vector(design.begin(), design.end())},
               {"returns_meshes", returns_meshes_}};
    if (!exchanged_) order["model"] = model_->to_order();
    if (Meshes meshes = model_->meshes(); meshes != exchanged_)
      order["meshes"] = exchanged_.emplace(std::move(meshes));
    return order;
  };
  const auto take_reply = [&](const Json& reply) {
    if (reply.contains("meshes"))
      model_->set_meshes(exchanged_.emplace(reply["meshes"].get<Meshes>()));
    if (!reply.contains("evaluation")) throw fem::Cramped();
    evaluation = evaluation_from(reply["evaluation"]);
  };
  stay_.run(
      {[&] { evaluation = model_->evaluate(design, {.errors = true}); }, make_order, take_reply});
  return evaluation;
}

Json PostedModel::carry_out(const Json& order) {
  static std::shared_ptr<CaseModel> model;
  if (order.contains("model")) model = CaseModel::from_order(order["model"]);
  if (order.contains("meshes")) model->set_meshes(order["meshes"]);
  Json reply;
  try {
    reply["evaluation"] =
        record_of(model->evaluate(order.at("design").get<std::vector<double>>(), {.errors = true}));
    if (order.at("returns_meshes")) reply["meshes"] = model->meshes();
  } catch (const fem::Cramped&) {
    reply["meshes"] = model->meshes();
    model.reset();
  }
  return reply;
}

}  // namespace fluxmap::study
