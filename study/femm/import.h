#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace fluxmap::study {

struct ImportedCase {
  /// `case.toml` and its B-H tables, by name.
  std::map<std::string, std::string> files;
  /// Where the case differs from FEMM's model. They also stand in it as comments.
  std::vector<std::string> notes;
};

/// Takes a case and the FEMM file's name. It may mend the case, or throw an InputError.
using ImportCheck = std::function<ImportedCase(ImportedCase, const std::string&)>;

/// A magnetostatic model of FEMM as a case. Throws an InputError for all that a case cannot hold.
ImportedCase import_femm(const std::string& text, const std::string& file,
                         const ImportCheck& validated);

}  // namespace fluxmap::study
