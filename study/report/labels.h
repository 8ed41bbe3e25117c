#pragma once

#include <string>

#include "study/case.h"

namespace fluxmap::study {

/// What people are told of an output or a sweep besides its name. Either part may be empty.
struct Label {
  std::string unit{}, description{};
};

/// As the case gives it. An output that is just one call of a field model has that call's unit.
/// The finest model is meant if `model` is empty.
Label output_label(const Case& study, const std::string& model, const std::string& output);
Label sweep_label(const Case& study, const std::string& model, const std::string& sweep);

/// For an axis: "force in N".
std::string with_unit(const std::string& name, const Label& label);

}  // namespace fluxmap::study
