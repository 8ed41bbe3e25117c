#include "study/report/sweep_folder.h"

#include <fmt/format.h>

#include <cstring>

#include "core/text/text_file.h"
#include "study/journal/journal.h"
#include "study/report/resolved_case.h"

namespace fluxmap::study {
namespace {

const std::filesystem::path& claimed_for_sweep(const std::filesystem::path& folder,
                                               const Case& study) {
  refuse_own_case(folder, study);
  refuse_existing(folder / Journal::file_name);
  std::error_code ignored;
  if (std::filesystem::exists(folder / SweepJournal::file_name, ignored)) return folder;
  for (const char* name : {"resolved.toml", "meshes", "failed", "sweep.csv"})
    refuse_existing(folder / name);
  return folder;
}

}  // namespace

SweepFolder::SweepFolder(const std::filesystem::path& folder, const ParameterSweep& survey,
                         SweepJournal::Warn warn)
    : journal_(claimed_for_sweep(folder, survey.first_case()), survey.description(),
               std::move(warn)),
      table_path_(folder / "sweep.csv") {
  write_resolved_case(folder, survey.first_case());
}

void SweepFolder::add_row(const std::string& row) {
  if (!table_.is_open()) table_.open(table_path_, std::ios::binary);
  if (table_ << row << '\n' << std::flush) return;
  throw InputError(
      {table_path_.string()},
      fmt::format("cannot write: {}. The journal is safe. Make room, or close the file "
                  "elsewhere, and give the same command again",
                  std::strerror(errno)));
}

}  // namespace fluxmap::study
