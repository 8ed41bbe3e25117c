#include "study/journal/journal.h"

#include <fmt/format.h>

#include "core/spelling.h"
#include "core/text_file.h"
#include "study/digest.h"
#include "study/evaluation_record.h"
#include "study/journal/replay.h"

namespace fluxmap::study {
namespace {

constexpr int most_documented_failures = 200;
constexpr std::size_t longest_evidence = 1U << 20U;  // bytes
/// Flushing takes milliseconds, which quicker evaluations share.
constexpr double most_unflushed_seconds = 0.1;

std::string picture_key(const Journal::Record& record) {
  return record.evaluation.failure ? "" : record.model + key_of(record.design);
}

/// All that decides where a search goes, except the method, its tolerance and its budget.
std::string problem_digest(const Case& study, const Problem& problem, const Options& options,
                           const std::vector<std::string>& models) {
  nlohmann::json parts = to_json(study.document());
  for (const char* key : {"title", "aliases", "expected", "comparison"}) parts.erase(key);
  for (const char* key : {"method", "tolerance", "max_fine", "seed", "levels"}) {
    if (parts.contains("solve")) parts["solve"].erase(key);
  }
  if (parts.value("solve", nlohmann::json()).empty()) parts.erase("solve");
  parts["run"] = {names_of(problem.levels), models, options.seed};
  return digest_of(parts.dump(-1, ' ', false, Json::error_handler_t::replace));
}

}  // namespace

std::string key_of(std::span<const double> design) {
  return fmt::format(" {:.12e}", fmt::join(design, " "));
}

Journal::Journal(std::filesystem::path folder) : folder_(std::move(folder)) {
  file_.emplace(folder_ / "journal.jsonl", [this](const Json& line) { read_record(line); });
  if (file_->damaged_lines() > 0)
    notes_.push_back(
        fmt::format("{} damaged line(s) of the journal are passed over", file_->damaged_lines()));
}

void Journal::read_record(const Json& line) {
  if (line.at("type") == "search") {
    last_search_ = line;
    search_ = line.at("number");
    has_failed_ = false;
  }
  if (line.at("type") == "end") has_failed_ = line.at("status") == to_string(Status::failed);
  if (line.at("type") != "evaluation") return;
  Record& record = records_.emplace_back(
      Record{line.at("level"),
             line.at("model"),
             line.at("design"),
             {line.value("gradient", false), line.value("folder", ""), line.value("finer", false)},
             evaluation_from(line.at("answer")),
             line.value("meshes", ""),
             line.value("files", Json::object()),
             line.value("written", Json::array()),
             search_});
  record.evaluation.recalled_seconds = line.at("seconds");
  failures_ += record.evaluation.failure ? 1 : 0;
  if (!record.request.folder.empty()) pictured_[record.request.folder] = picture_key(record);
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
            {"method", lower_case(options.method)},
            {"tolerance", options.tolerance ? Json(*options.tolerance) : Json()}};
  const auto is_as_before = [&](const char* key) {
    return last_search_.value(key, Json()) == line[key];
  };
  const bool resumes = is_as_before("problem") && is_as_before("method") &&
                       is_as_before("tolerance") && !has_failed_;
  if (!resumes) line["number"] = ++search_;
  // The searches from this one on have been of the same problem.
  const int first_alike = is_as_before("problem") ? last_search_.at("since").get<int>() : search_;
  line["since"] = first_alike;
  file_->append(line);
  file_->flush();

  for (NamedModel& level : problem.levels) {
    const bool is_finest = &level == &problem.levels.front();
    const std::shared_ptr<CaseModel>& model = study.model(level.name);
    if (!is_finest && !model->simulator().is_dear()) continue;
    const auto replay = std::make_shared<Replay>(*this, model, is_finest);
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
  for (std::optional<FreedModel>* freed : {&problem.coarse_variables, &problem.refit}) {
    const auto model = *freed ? std::static_pointer_cast<CaseModel>((*freed)->model) : nullptr;
    if (model && model->simulator().is_dear())
      (*freed)->model = std::make_shared<Replay>(*this, model, false)->view(model, true);
  }
  return problem;
}

void Journal::end(const Result& result) {
  file_->append({{"type", "end"}, {"status", to_string(result.status)}, {"reason", result.reason}});
  file_->flush();
}

bool Journal::shows(const Record& wanted) const {
  const std::scoped_lock lock(mutex_);
  const auto found = pictured_.find(wanted.request.folder.filename());
  std::error_code ignored;
  return found != pictured_.end() && found->second == picture_key(wanted) &&
         std::filesystem::exists(wanted.request.folder, ignored);
}

void Journal::reserve_room() {
  const std::scoped_lock lock(mutex_);
  file_->reserve_room();
}

std::string Journal::keep_evidence(const Record& record) {
  if (++failures_ > most_documented_failures) return "";
  std::string place = fmt::format("failed/{:03}", failures_);
  write_text_file(folder_ / place / "cause.txt",
                  fmt::format("'{}' at {}: {}\n", record.level, fmt::join(record.design, ", "),
                              *record.evaluation.failure));
  for (const auto& [name, text] : record.evaluation.evidence)
    write_text_file(
        folder_ / place / name,
        std::string_view(text).substr(text.size() - std::min(text.size(), longest_evidence)));
  return place;
}

void Journal::add(Record record, double seconds, bool durably) {
  const std::scoped_lock lock(mutex_);
  Json line{{"type", "evaluation"},
            {"level", record.level},
            {"model", record.model},
            {"design", record.design},
            {"seconds", seconds}};
  if (record.request.gradient) line["gradient"] = true;
  if (record.request.finer) line["finer"] = true;
  if (!record.request.folder.empty()) {
    line["folder"] = record.request.folder.filename().string();
    pictured_[record.request.folder.filename()] = picture_key(record);
  }
  if (!record.meshes.empty()) line["meshes"] = record.meshes;
  if (!record.files.empty()) line["files"] = record.files;
  if (!record.written.empty()) line["written"] = record.written;
  if (const std::string place = record.evaluation.failure ? keep_evidence(record) : "";
      !place.empty())
    line["evidence"] = place;
  record.evaluation.evidence.clear();
  line["answer"] = record_of(record.evaluation);
  file_->append(line);
  unflushed_seconds_ += seconds;
  if (!durably && unflushed_seconds_ < most_unflushed_seconds) return;
  file_->flush();
  unflushed_seconds_ = 0;
}

}  // namespace fluxmap::study
