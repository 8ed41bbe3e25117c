#pragma once

#include <map>
#include <optional>
#include <vector>

#include "core/formula/open_formula.h"
#include "fem/dynamics/transient.h"
#include "study/models/field/device_formulas.h"

namespace fluxmap::study {

/// A model's `transient` and `motion`, and the sources of its coils, as formulas.
class TransientFormulas {
 public:
  static std::vector<Key> keys();
  static const TableSchema& transient_section();
  static const TableSchema& motion_section();

  /// The load as it was written. Its own arguments have these names, and other names their slots.
  struct LoadText {
    static constexpr std::array<const char*, 3> arguments{"time()", "position()", "speed()"};

    Formula formula;
    std::map<std::string, Slot> slots{};
  };

  /// `device` must outlive it.
  TransientFormulas(const SimulatorContext& setting, const DeviceFormulas& device);

  [[nodiscard]] bool uses_tables() const { return uses_tables_; }
  [[nodiscard]] bool has_motion() const { return body_.has_value(); }
  [[nodiscard]] const LoadText& load_text() const { return body_->text; }
  /// Without its circuit.
  [[nodiscard]] fem::TransientProblem at(const Values& values,
                                         std::vector<fem::Quantity> quantities) const;

 private:
  struct Source {
    fem::CoilDrive::Kind kind;
    std::optional<OpenFormula> formula{};
  };
  struct Body {
    fem::Motion motion;
    Slot inertia, speed;
    Slots pivot;
    std::array<std::optional<Slot>, 2> stops;
    LoadText text;
    OpenFormula load;
  };

  void read_motion(const SimulatorContext& setting);
  [[nodiscard]] bool needs_eddy_currents() const;
  [[nodiscard]] fem::Motion motion_at(const Values& values, double unit) const;

  const DeviceFormulas* device_;
  Slot duration_;
  bool uses_tables_ = false;
  /// By coil.
  std::vector<Source> sources_;
  std::optional<Body> body_;
};

}  // namespace fluxmap::study
