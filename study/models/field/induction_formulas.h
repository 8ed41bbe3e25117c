#pragma once

#include "fem/device.h"
#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

/// Which currents a model's field induces: none, those of steady motion, those of a frequency
/// too, or those of a transient.
enum class Induced { none, by_motion, by_frequency, in_time };

/// Throws an InputError if a model in 3-D asks for any.
Induced induced_in(const Table& model);

/// Throws an InputError if the table has this key, which needs a `frequency`, in a model without
/// one.
void require_frequency(const Table& table, const char* key, Induced induced);

/// The keys of a region that matter only where currents are induced, as formulas.
class InductionFormulas {
 public:
  static std::vector<Key> keys();

  InductionFormulas(const Table& region, Induced induced, fem::Symmetry symmetry, Inputs& inputs);

  [[nodiscard]] fem::Induction at(const Values& values) const;

 private:
  Slot phase_, angular_velocity_;
  Slots velocity_;
  bool is_stranded_, is_shorted_;
};

}  // namespace fluxmap::study
