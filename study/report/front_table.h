#pragma once

#include <span>
#include <string>
#include <vector>

#include "fluxmap/result.h"
#include "fluxmap/variable.h"

namespace fluxmap::study {

using TextRows = std::vector<std::vector<std::string>>;

/// A header, and then the objectives and the design of every `stride`-th point of the front.
TextRows front_table(const Result& result, std::span<const Variable> variables,
                     std::string (*format)(double), std::size_t stride = 1);

}  // namespace fluxmap::study
