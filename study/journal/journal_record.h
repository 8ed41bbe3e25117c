#pragma once

#include <map>
#include <span>

#include "fluxmap/model.h"
#include "study/report/json.h"

namespace fluxmap::study {

/// One evaluation in a journal, as far as it is needed to find it again.
struct JournalRecord {
  /// The model's name, and its digest.
  std::string level, model;
  std::vector<double> design;
  Request request{};
  Evaluation evaluation{};
  /// The meshes that it left, in a MeshStore.
  std::string meshes{};
  /// The digests of an outside program's files before it ran, and those that changed meanwhile.
  std::map<std::string, std::string> files{};
  std::vector<std::string> written{};
  /// What a sweep has varied, where that is no part of the design.
  std::vector<double> constants{};

  /// From a line of the type `evaluation`.
  static JournalRecord from_line(const Json& line);
  /// `evidence` is the subfolder with a failure's files, if there is one.
  [[nodiscard]] Json to_line(double seconds, const std::string& evidence) const;
};

/// Designs that differ by rounding alone have the same key.
std::string key_of(std::span<const double> design);

}  // namespace fluxmap::study
