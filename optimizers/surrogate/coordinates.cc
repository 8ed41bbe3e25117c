#include "optimizers/surrogate/coordinates.h"

namespace fluxmap::optimizers {

std::vector<Coordinates> Coordinates::choices(const DesignSpace& space, const Vector& centre) {
  bool has_positive_linear = false;
  bool has_logarithmic = false;
  for (int axis = 0; axis < space.size(); ++axis) {
    const Variable& variable = space.variable(axis);
    has_positive_linear |= variable.min > 0 && !variable.logarithmic;
    has_logarithmic |= variable.logarithmic;
  }
  std::vector<Coordinates> all{{space, Kind::unit_box, centre}};
  if (has_positive_linear) all.push_back({space, Kind::logarithmic, centre});
  if (has_logarithmic) all.push_back({space, Kind::linear, centre});
  return all;
}

Coordinates::Place Coordinates::at(const Vector& point) const {
  Place place{point, Vector::Ones(point.size()), Vector::Zero(point.size())};
  if (kind_ == Kind::unit_box) return place;
  const std::vector<double> design = space_->design(point);
  const Vector stretch = space_->stretch(point);
  for (int axis = 0; axis < point.size(); ++axis) {
    const Variable& variable = space_->variable(axis);
    if (kind_ == Kind::logarithmic && variable.min > 0) {
      place.value[axis] = std::log(design[axis]);
      place.first[axis] = stretch[axis] / design[axis];
      if (!variable.logarithmic) place.second[axis] = -std::pow(place.first[axis], 2);
    } else if (kind_ == Kind::linear && variable.logarithmic) {
      place.value[axis] = design[axis] / stretch_at_centre_[axis];
      place.first[axis] = stretch[axis] / stretch_at_centre_[axis];
      place.second[axis] = place.first[axis] * stretch[axis] / design[axis];
    }
  }
  return place;
}

}  // namespace fluxmap::optimizers
