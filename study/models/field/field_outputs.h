#pragma once

#include <map>
#include <optional>
#include <vector>

#include "study/models/field/device_formulas.h"
#include "study/models/field/field_calls.h"

namespace fluxmap::study {

/// Compiles the calls of a `fem` model's outputs into the quantities that the solver is asked for.
class FieldOutputs {
 public:
  struct Reading {
    fem::Quantity quantity;
    Slots point{};
    /// The coil whose inductance it is. The quantity is then that coil's flux linkage.
    std::optional<int> inductance_of{};
    Slot result = 0;
  };

  /// Offers its calls to the scope. `device` must outlive it.
  FieldOutputs(DeviceFormulas& device, const SimulatorContext& setting);
  FieldOutputs(const FieldOutputs&) = delete;
  FieldOutputs& operator=(const FieldOutputs&) = delete;

  [[nodiscard]] const std::vector<Reading>& readings() const { return readings_; }
  /// By reading.
  [[nodiscard]] std::vector<fem::Quantity> quantities_at(const Values& values) const;

  Slots compile(const Expression& call, const Origin& origin);

 private:
  /// `quantity` has the origin, and which part of a phasor is meant.
  Slots compile_part(const FieldCall& known, const Expression& call, fem::Quantity quantity);
  Slots compile_at_points(const FieldCall& known, const Expression& call,
                          const fem::Quantity& quantity);
  Slot compile_flux(const Expression& call, const fem::Quantity& quantity);
  Slot compile_on_regions(const FieldCall& known, const Expression& call,
                          const fem::Quantity& quantity);
  [[nodiscard]] std::vector<int> magnets_among(std::vector<int> regions,
                                               const Origin& origin) const;
  [[nodiscard]] std::optional<int> coil_named(const Expression& call) const;
  [[nodiscard]] int coil_of(const Expression& call, const Origin& origin) const;
  Slots point_of(std::span<const Expression> coordinates, const Origin& origin);
  /// That of an earlier reading, if there is the same one.
  Slot slot_of(Reading reading);

  DeviceFormulas* device_;
  Inputs* inputs_;
  std::size_t dimension_;
  bool is_axisymmetric_;
  std::map<std::string, std::vector<Slots>> probes_;
  std::vector<std::pair<std::vector<Expression>, Slots>> points_;
  std::vector<Reading> readings_;
};

}  // namespace fluxmap::study
