#include "core/system/kept_settings.h"

#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cstdlib>
#include <utility>

namespace fluxmap {

KeptSettings::KeptSettings(std::vector<std::string_view> prefixes)
    : prefixes_(std::move(prefixes)),
      variables_(read_variables()),
      locale_(std::setlocale(LC_ALL, nullptr)) {
  getrlimit(RLIMIT_STACK, &stack_);
  for (std::size_t index = 0; index < crashes.size(); ++index)
    sigaction(crashes.at(index), nullptr, &handlers_.at(index));
}

KeptSettings::~KeptSettings() {
  for (const auto& [name, value] : read_variables()) {
    if (!variables_.contains(name)) unsetenv(name.c_str());
  }
  for (const auto& [name, value] : variables_) setenv(name.c_str(), value.c_str(), 1);
  if (locale_ != std::setlocale(LC_ALL, nullptr)) std::setlocale(LC_ALL, locale_.c_str());
  setrlimit(RLIMIT_STACK, &stack_);
  for (std::size_t index = 0; index < crashes.size(); ++index)
    sigaction(crashes[index], &handlers_[index], nullptr);
}

std::map<std::string, std::string> KeptSettings::read_variables() const {
  std::map<std::string, std::string> variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view line = *entry;
    if (std::ranges::any_of(prefixes_, [&](auto prefix) { return line.starts_with(prefix); }))
      variables.emplace(line.substr(0, line.find('=')), line.substr(line.find('=') + 1));
  }
  return variables;
}

}  // namespace fluxmap
