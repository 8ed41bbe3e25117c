#include "study/journal/journal_record.h"

#include <fmt/format.h>

#include "study/journal/evaluation_record.h"

namespace fluxmap::study {

JournalRecord JournalRecord::from_line(const Json& line) {
  JournalRecord record{
      line.at("level"),
      line.at("model"),
      line.at("design"),
      {line.value("gradient", false), line.value("folder", ""), line.value("finer", false)},
      evaluation_from(line.at("answer")),
      line.value("meshes", ""),
      line.value("files", Json::object()),
      line.value("written", Json::array()),
      line.value("constants", Json::array())};
  record.evaluation.recalled_seconds = line.at("seconds");
  return record;
}

Json JournalRecord::to_line(double seconds, const std::string& evidence) const {
  Json line{{"type", "evaluation"},
            {"level", level},
            {"model", model},
            {"design", design},
            {"seconds", seconds}};
  if (!constants.empty()) line["constants"] = constants;
  if (request.gradient) line["gradient"] = true;
  if (request.finer) line["finer"] = true;
  if (!request.folder.empty()) line["folder"] = request.folder.filename().string();
  if (!meshes.empty()) line["meshes"] = meshes;
  if (!files.empty()) line["files"] = files;
  if (!written.empty()) line["written"] = written;
  if (!evidence.empty()) line["evidence"] = evidence;
  line["answer"] = record_of(evaluation);
  line["answer"].erase("evidence");
  return line;
}

std::string key_of(std::span<const double> design) {
  return fmt::format(" {:.12e}", fmt::join(design, " "));
}

}  // namespace fluxmap::study
