#pragma once

#include "fem/adaptivity/discretisation.h"

namespace fluxmap::fem {

/// These warn of the `fractions_past_knee` and the `fractions_beyond_table` below.
void question_magnets(const Device& device, std::span<const double> fractions, Solution& solution);
void question_tables(const Device& device, std::span<const double> fractions, double accuracy,
                     Solution& solution);

/// The warnings that magnetostatics gives in any dimension.
class MagnetostaticField : public Discretisation {
 public:
  [[nodiscard]] std::optional<std::string> singularity(std::size_t quantity) const override;
  void add_remarks(Solution& solution) const override;

 protected:
  MagnetostaticField(const Device& device, const Task& task) : device_(&device), task_(&task) {}

  /// Where a point value lies on a sharp corner that is as finely meshed as is worthwhile.
  [[nodiscard]] virtual std::optional<std::vector<double>> stuck_corner(
      std::size_t quantity) const = 0;
  /// Where linear iron touches iron and nothing joins them. All flux would pass there, and no mesh
  /// can follow that; the estimate of the error does not see it either.
  [[nodiscard]] virtual std::optional<std::vector<double>> point_contact() const = 0;

  /// By region: the integral of BhCurve::coenergy_in_doubt, as a fraction of that of |H| |B| over
  /// all space.
  [[nodiscard]] virtual std::vector<double> fractions_beyond_table() const = 0;

  /// By region: the fraction of its volume that is past its knee.
  [[nodiscard]] virtual std::vector<double> fractions_past_knee() const = 0;

 private:
  const Device* device_;
  const Task* task_;
};

}  // namespace fluxmap::fem
