#pragma once

#include <sys/resource.h>

#include <array>
#include <csignal>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace fluxmap {

/// Gmsh and MPI change the whole process as they start, and the process may be a user's. This puts
/// back its locale, its stack limit, its handlers of crashes, and some of its environment.
class KeptSettings {
 public:
  /// Keeps the environment's NAME=value lines that begin with one of the `prefixes`.
  explicit KeptSettings(std::vector<std::string_view> prefixes);
  KeptSettings(const KeptSettings&) = delete;
  KeptSettings& operator=(const KeptSettings&) = delete;
  ~KeptSettings();

 private:
  static constexpr std::array crashes{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV};

  [[nodiscard]] std::map<std::string, std::string> read_variables() const;

  std::vector<std::string_view> prefixes_;
  std::map<std::string, std::string> variables_;
  std::string locale_;
  rlimit stack_{};
  std::array<struct sigaction, crashes.size()> handlers_{};
};

}  // namespace fluxmap
