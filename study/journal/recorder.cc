#include "study/journal/recorder.h"

#include <fmt/format.h>

#include <chrono>

#include "core/text/text_file.h"
#include "study/journal/program_inputs.h"

namespace fluxmap::study {
namespace {

constexpr int max_documented_failures = 200;
constexpr std::size_t longest_evidence = 1U << 20U;  // bytes
/// Flushing takes milliseconds, which quicker evaluations share.
constexpr double max_unflushed_seconds = 0.1;

/// A design that has no mesh can often still be drawn.
void add_drawings(const CaseModel& model, JournalRecord& record) {
  try {
    for (const auto& [name, picture] : model.draw(record.design))
      record.evaluation.evidence[name] = picture;
  } catch (const InputError& error) {
    record.evaluation.evidence["geometry.txt"] = error.what();
  }
}

}  // namespace

Recorder::Recorder(const std::filesystem::path& file, const JournalFile::Reader& take)
    : folder_(file.parent_path()), file_(file, [&](const Json& line, off_t place) {
        failures_ += line.contains("evidence") ? 1 : 0;
        take(line, place);
      }) {}

void Recorder::announce(const Json& line) {
  const std::scoped_lock lock(mutex_);
  file_.append(line);
  file_.flush();
}

Evaluation Recorder::solve(JournalRecord record, const CaseModel& model, Model& solver,
                           MeshStore* store, bool durably) {
  if (model.traits().is_expensive) {
    const std::scoped_lock lock(mutex_);
    file_.reserve_room();
  }
  record.files = digests_of_program_files(model);
  const auto started = std::chrono::steady_clock::now();
  record.evaluation = solver.evaluate(record.design, record.request);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  durably |= taken.count() >= max_unflushed_seconds;
  for (const auto& [name, digest] : digests_of_program_files(model)) {
    if (!record.files.contains(name) || record.files[name] != digest)
      record.written.push_back(name);
  }
  Evaluation answer = record.evaluation;
  if (answer.failure) add_drawings(model, record);
  if (store != nullptr && (model.traits().keeps_meshes || record.request.finer))
    record.meshes = store->save(model.meshes(), durably);
  add(record, taken.count(), durably);
  if (store != nullptr && !record.meshes.empty()) store->keep(record.meshes, record.request.finer);
  return answer;
}

void Recorder::add(const JournalRecord& record, double seconds, bool durably) {
  const std::scoped_lock lock(mutex_);
  file_.append(record.to_line(seconds, record.evaluation.failure ? keep_evidence(record) : ""));
  unflushed_seconds_ += seconds;
  if (!durably && unflushed_seconds_ < max_unflushed_seconds) return;
  file_.flush();
  unflushed_seconds_ = 0;
}

std::string Recorder::keep_evidence(const JournalRecord& record) {
  if (failures_ >= max_documented_failures) return "";
  std::string place = fmt::format("failed/{:03}", ++failures_);
  write_text_file(folder_ / place / "cause.txt",
                  fmt::format("'{}' at {}: {}\n", record.level, fmt::join(record.design, ", "),
                              *record.evaluation.failure));
  for (const auto& [name, text] : record.evaluation.evidence)
    write_text_file(
        folder_ / place / name,
        std::string_view(text).substr(text.size() - std::min(text.size(), longest_evidence)));
  return place;
}

JournalRecord Recorder::record_at(off_t place) const {
  return JournalRecord::from_line(file_.line_at(place));
}

std::vector<std::string> Recorder::notes() const {
  if (file_.damaged_lines() == 0) return {};
  return {fmt::format("{} damaged line(s) of the journal are passed over", file_.damaged_lines())};
}

}  // namespace fluxmap::study
