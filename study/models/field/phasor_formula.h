#pragma once

#include "core/formula/scope.h"

namespace fluxmap::study {

/// Compiles the real or the imaginary part of a call, or declines one that is not complex.
using PhasorCall = std::function<std::optional<Slots>(const Expression&, bool is_imaginary)>;

/// A call of `real`, `imag`, `mag` or `phase`, in degrees, on sums, products and quotients of
/// complex calls.
Slots compile_part_of_phasor(const Expression& call, const Origin& origin, Scope& scope,
                             const PhasorCall& compile_call);

}  // namespace fluxmap::study
