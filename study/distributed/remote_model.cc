#include "study/distributed/remote_model.h"

#include "fem/parallel/memory_reservation.h"
#include "study/journal/evaluation_record.h"

namespace fluxmap::study {

Evaluation RemoteModel::evaluate(std::span<const double> design, const Request& /*request*/) {
  Evaluation evaluation;
  const auto make_message = [&] {
    Json message = model_->solve_message(design, {.errors = true}, returns_meshes_);
    if (Meshes meshes = model_->meshes(); meshes != exchanged_)
      message["meshes"] = exchanged_.emplace(std::move(meshes));
    return message;
  };
  const auto take_reply = [&](const Json& reply) {
    if (reply.contains("meshes"))
      model_->set_meshes(exchanged_.emplace(reply["meshes"].get<Meshes>()));
    if (!reply.contains("evaluation")) throw fem::MemoryShareExceeded();
    evaluation = evaluation_from(reply["evaluation"]);
  };
  lease_.run(
      {[&] { evaluation = model_->evaluate(design, {.errors = true}); }, make_message, take_reply});
  return evaluation;
}

}  // namespace fluxmap::study
