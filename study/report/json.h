#pragma once

#include <nlohmann/json.hpp>
#include <span>
#include <string>

#include "core/problem/problem.h"
#include "fluxmap/result.h"
#include "study/input/entry.h"

namespace fluxmap::study {

using Json = nlohmann::ordered_json;

Json to_json(const Evaluation& evaluation, std::span<const Variable> variables);
Json to_json(const Result& result, std::span<const Variable> variables);
Json to_json(const ConfigNode& entry);

/// Indented, with a line end. Bytes that are not UTF-8, as in a file name, are replaced.
std::string to_text(const Json& json);

}  // namespace fluxmap::study
