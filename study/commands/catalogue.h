#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace fluxmap::study {

struct ShippedCase {
  std::string name;
  std::filesystem::path file;
  std::string title{};
  std::string standing{};
  std::vector<std::string> aliases{};
};

/// The folders of cases/, by name. The variable FLUXMAP_CASES names another place for them.
std::vector<ShippedCase> shipped_cases();

/// The case file that a file name, a folder or a shipped name in any letter case stands for.
std::filesystem::path find_case(const std::string& name);

/// Holds `cases` and `templates`: the install's, and else the checkout's.
std::filesystem::path data_folder();

}  // namespace fluxmap::study
