#include "study/journal/journal.h"

#include <fmt/format.h>

#include "core/text/spelling.h"
#include "study/architectures/open_system.h"
#include "study/journal/digest.h"
#include "study/journal/replay.h"

namespace fluxmap::study {
namespace {

/// Raised when a method comes to ask for other designs than before. An earlier search then cannot
/// be replayed, and the new one inherits its evaluations instead.
constexpr int search_revision = 3;

std::string picture_key(const JournalRecord& record) {
  return record.evaluation.failure ? "" : record.model + key_of(record.design);
}

/// All that decides where a search goes, except the method, its tolerance and its budget.
std::string problem_digest(const Case& study, const Problem& problem, const Options& options,
                           const std::vector<std::string>& models) {
  nlohmann::json parts = to_json(study.document());
  for (const char* key : {"title", "aliases", "expected", "comparison"}) parts.erase(key);
  for (const char* key : {"method", "tolerance", "max_fine", "seed", "levels", "starts"}) {
    if (parts.contains("solve")) parts["solve"].erase(key);
  }
  if (parts.value("solve", nlohmann::json()).empty()) parts.erase("solve");
  parts["run"] = {names_of(problem.levels), models, options.seed};
  return digest_of(parts.dump(-1, ' ', false, Json::error_handler_t::replace));
}

}  // namespace

Journal::Journal(std::filesystem::path folder)
    : folder_(std::move(folder)),
      recorder_(folder_ / file_name,
                [this](const Json& line, off_t /*place*/) { read_record(line); }),
      notes_(recorder_.notes()) {}

void Journal::read_record(const Json& line) {
  if (line.at("type") == "search") {
    last_search_ = line;
    search_ = line.at("number");
    has_failed_ = false;
  }
  if (line.at("type") == "end") has_failed_ = line.at("status") == to_string(Status::failed);
  if (line.at("type") != "evaluation") return;
  records_.push_back({JournalRecord::from_line(line), search_});
  note_pictures(records_.back());
}

void Journal::note_pictures(const JournalRecord& record) {
  const std::scoped_lock lock(mutex_);
  if (!record.request.folder.empty()) pictured_[record.request.folder.filename()] = record;
}

std::shared_ptr<Replay> Journal::add_replay(std::shared_ptr<CaseModel> model, bool is_finest) {
  return replays_.emplace_back(std::make_shared<Replay>(*this, std::move(model), is_finest));
}

Problem Journal::begin(const Case& study, Problem problem, const Options& options) {
  std::vector<std::string> models;
  models.reserve(problem.levels.size());
  for (const NamedModel& level : problem.levels)
    models.push_back(study.model(level.name)->digest());
  Json line{{"type", "search"},
            {"number", search_},
            {"version", FLUXMAP_VERSION},
            {"problem", problem_digest(study, problem, options, models)},
            {"revision", search_revision},
            {"method", lower_case(options.method)},
            {"tolerance", options.tolerance ? Json(*options.tolerance) : Json()}};
  const auto is_as_before = [&](const char* key) {
    return last_search_.value(key, Json()) == line[key];
  };
  const bool resumes = is_as_before("problem") && is_as_before("method") &&
                       is_as_before("tolerance") && is_as_before("revision") && !has_failed_;
  if (!resumes) line["number"] = ++search_;
  // The searches from this one on have been of the same problem.
  const int first_alike = is_as_before("problem") ? last_search_.at("since").get<int>() : search_;
  line["since"] = first_alike;
  recorder_.announce(line);

  for (NamedModel& level : problem.levels) {
    const bool is_finest = &level == &problem.levels.front();
    const std::shared_ptr<CaseModel>& model = study.model(level.name);
    if (!is_finest && !model->traits().is_expensive) continue;
    const auto replay = add_replay(model, is_finest);
    if (replay->stale_count() > 0) {
      notes_.push_back(
          fmt::format("the model '{}' or one of its files has changed, so {} of its evaluations in "
                      "the journal are not used",
                      level.name, replay->stale_count()));
    }
    if (is_finest) problem.inherited = replay->inherit(first_alike);
    level.model = replay->view(model, true);
    if (level.aside) level.aside = replay->view(level.aside, false);
  }
  for (std::optional<ParameterisedModel>* freed : {&problem.coarse_variables, &problem.refit}) {
    const auto model = *freed ? std::static_pointer_cast<CaseModel>((*freed)->model) : nullptr;
    if (model && model->traits().is_expensive)
      (*freed)->model = add_replay(model, false)->view(model, true);
  }
  if (const auto system = std::static_pointer_cast<OpenSystem>(problem.decomposition)) {
    system->wrap_models([this](const std::shared_ptr<CaseModel>& model) {
      return add_replay(model, false)->view(model, true);
    });
  }
  return problem;
}

void Journal::end(const Result& result) {
  recorder_.announce(
      {{"type", "end"}, {"status", to_string(result.status)}, {"reason", result.reason}});
  if (result.status != Status::converged) return;
  for (const std::shared_ptr<Replay>& replay : replays_) replay->drop_spare_meshes();
}

std::optional<Evaluation> Journal::shown(const JournalRecord& wanted) const {
  const std::scoped_lock lock(mutex_);
  const auto found = pictured_.find(wanted.request.folder.filename());
  std::error_code ignored;
  if (found == pictured_.end() || picture_key(found->second) != picture_key(wanted) ||
      !std::filesystem::exists(wanted.request.folder, ignored))
    return std::nullopt;
  return Evaluation{.outputs = found->second.evaluation.outputs, .solves = 0};
}

Evaluation Journal::solve(JournalRecord asked, const CaseModel& model, Model& solver,
                          MeshStore* store, bool durably) {
  asked.evaluation = recorder_.solve(asked, model, solver, store, durably);
  note_pictures(asked);
  return std::move(asked.evaluation);
}

}  // namespace fluxmap::study
