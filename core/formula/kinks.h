#pragma once

#include <span>
#include <vector>

#include "core/formula/tape.h"

namespace fluxmap {

/// A `max`, `min` or `abs` on a tape, written as result = sign * max(sign_i * operand_i).
struct Kink {
  struct Piece {
    Slot operand;
    double sign;
  };

  Slot result;
  double sign;
  std::vector<Piece> pieces;
};

/// Those that `results` depend on, in the order in which the tape computes them. Nested calls of
/// one function, as in the largest entry of a list, make one kink.
std::vector<Kink> find_kinks(const Tape& tape, std::span<const Slot> results);

}  // namespace fluxmap
