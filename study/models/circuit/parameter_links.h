#pragma once

#include <string>
#include <vector>

#include "circuits/netlist.h"
#include "study/simulator.h"

namespace fluxmap::study {

/// The variables and parameters of a case that set the `.param` of their name.
class ParameterLinks {
 public:
  /// `netlists` differ only in their library sections, and must outlive this.
  ParameterLinks(const SimulatorContext& setting, const std::vector<circuits::Netlist>& netlists);

  /// In lower case.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::vector<double> values_at(const Values& values) const;

  /// Refuses a variable that reaches neither a device nor `analysis_inputs`, and warns of a name
  /// that does less, or more, than it seems to.
  void check(const SimulatorContext& setting, Slots analysis_inputs) const;

 private:
  /// Why a name that the netlist has does not reach the circuit; empty if it has no such name.
  [[nodiscard]] std::string obstacle_for(const std::string& name) const;
  void check_variable(const SimulatorContext& setting, const ConfigNode& variable) const;
  void check_parameter(const SimulatorContext& setting, const ConfigNode& parameter) const;

  const std::vector<circuits::Netlist>* netlists_;
  std::vector<std::string> names_;
  Slots slots_;
  /// The parameters that devices depend on.
  circuits::Names effective_;
};

}  // namespace fluxmap::study
