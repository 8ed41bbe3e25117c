#pragma once

#include <memory>
#include <mutex>

#include "fluxmap/case.h"
#include "study/case.h"

namespace fluxmap {

/// A study::Case carries meshes from design to design, so each kind of work gets one of its own.
struct Case::State {
  using Study = std::shared_ptr<const study::Case>;

  /// One that has solved nothing, and that nobody else will solve with.
  Study take_unused();
  /// Only for what it says of itself.
  [[nodiscard]] const study::Case& described() const { return *description; }

  Study description;
  /// The description, until it is taken.
  Study unused{};
  std::mutex taking{};

  /// Held during an evaluation.
  std::mutex evaluating{};
  /// That of the last evaluation, and its settings of anything but variables.
  Study warm{};
  std::vector<Setting> warm_settings{};
};

/// The same file, with further overrides.
Case::State::Study rebuilt(const study::Case& study, const std::vector<study::Override>& more = {});

}  // namespace fluxmap
