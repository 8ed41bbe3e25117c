#pragma once

#include <atomic>
#include <future>
#include <optional>

#include "study/journal/journal.h"

namespace fluxmap::study {

/// The start's field and its pictures. They need nothing of the search, so a core that is idle
/// solves a plane one meanwhile, on a twin of the model.
class StartField {
 public:
  StartField(const Case& study, const Problem& problem, Journal& journal);
  StartField(const StartField&) = delete;
  StartField& operator=(const StartField&) = delete;
  /// Stops a solve that is no longer wanted.
  ~StartField() { is_abandoned_ = true; }

  /// Waits for it. There is none if it was not begun.
  std::optional<Evaluation> take();

 private:
  std::optional<Evaluation> evaluation_;
  std::atomic<bool> is_abandoned_ = false;
  /// It comes last, because its end waits for the thread that uses the others.
  std::future<void> work_;
};

}  // namespace fluxmap::study
