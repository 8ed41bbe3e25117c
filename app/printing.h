#pragma once

#include <string>
#include <vector>

#include "fluxmap/case.h"
#include "study/report/json.h"

namespace fluxmap::app {

using TextRow = std::vector<std::string>;

/// Columns as wide as their widest cell.
void print_table(const std::vector<TextRow>& rows, const std::string& indent = "");

/// A line for each output, with its estimated error and its unit where it has them.
void print_outputs(const Case& study, const std::string& model, const std::vector<Output>& outputs);

/// To standard error.
void print_warnings(const std::vector<std::string>& warnings);

/// What `--json` prints for an error.
study::Json error_json(const std::string& message, const Origin& origin);

}  // namespace fluxmap::app
