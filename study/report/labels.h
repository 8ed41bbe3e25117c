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

/// The operating point and the swept values at one point of a model's grid, such as "x = 2 mm".
std::string point_label(const Case& study, const std::string& model, std::span<const double> design,
                        int point);

/// For an axis: "force in N".
std::string with_unit(const std::string& name, const Label& label);

}  // namespace fluxmap::study
