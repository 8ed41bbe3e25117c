#pragma once

#include <map>
#include <string>
#include <vector>

#include "study/femm/plan.h"

namespace fluxmap::study {

/// Which areas of a plan become regions, and which of them move together.
struct FemmBodies {
  struct Group {
    bool is_rotor = false;
    /// Whether it is magnetic where it meets a magnetic part of the rest.
    bool is_in_contact = false;
    bool surrounds_origin = false;
  };

  /// In the order of drawing. Air is left out unless it lies within a body, and then it comes
  /// before its neighbours, so that it covers no edit of them.
  std::vector<int> drawn;
  /// By area; empty for none.
  std::vector<std::string> group_of;
  std::map<std::string, Group> groups;

  [[nodiscard]] bool turns(int area) const {
    return !group_of[area].empty() && groups.at(group_of[area]).is_rotor;
  }
  [[nodiscard]] bool has_rotor() const;
};

FemmBodies bodies_of(const FemmPlan& plan);

}  // namespace fluxmap::study
