#pragma once

#include <optional>
#include <vector>

#include "core/geometry/loops.h"
#include "study/femm/femm_file.h"

namespace fluxmap::study {

/// FEMM's `BdryType`.
enum class FemmBoundary {
  none = -1,
  prescribed,
  small_skin_depth,
  mixed,
  dual_image,
  periodic,
  antiperiodic,
  periodic_gap,
  antiperiodic_gap
};

/// FEMM's air gap element: a ring without a mesh, across which the part within it is turned.
struct AirGap {
  const FemmFile::Record* property;
  Point centre;
  double inner_radius, outer_radius;
  /// In degrees: what the model covers of the whole circle, and by how much the rotor is turned.
  double sector, angle;
  bool is_antiperiodic;

  [[nodiscard]] bool is_whole() const { return sector == 360; }
  [[nodiscard]] double middle_radius() const { return (inner_radius + outer_radius) / 2; }
};

/// The geometry of a FEMM file as areas that cover one another.
struct FemmPlan {
  struct Area {
    Loop loop;
    Outline outline;
    /// Close to its edge, so within no other area that it surrounds.
    Point inner_point;
    /// Both null for air that the import supplies.
    const FemmFile::Row* label = nullptr;
    const FemmFile::Record* material = nullptr;
    bool is_hole = false;
  };

  struct Source {
    const FemmFile::Row* row;
    const FemmFile::Record* property;
  };

  [[nodiscard]] FemmBoundary boundary_type(const Link& link) const;
  [[nodiscard]] bool is_periodic(const Link& link) const;
  [[nodiscard]] bool is_on_axis(const Link& link) const;
  [[nodiscard]] Point middle_of(const Link& link) const;
  [[nodiscard]] double radius_of(const Link& arc) const;
  [[nodiscard]] Outline outline_of(const Loop& loop) const;
  /// The index of the smallest other area round one, or -1.
  [[nodiscard]] int parent_of(int area) const;

  bool is_planar;
  std::vector<Point> points{};
  std::vector<Link> links{};
  /// By a link's id.
  std::vector<Source> sources{};
  /// Each comes before those that lie within it.
  std::vector<Area> areas{};
  /// Clockwise round each separate part. In the end there is one, none for open space, or the
  /// stator's and the rotor's on either side of a sector's air gap.
  std::vector<Loop> edges{};
  std::optional<AirGap> gap{};
  /// The radius of a Kelvin exterior that could not become open space, or 0.
  double kelvin_radius = 0;
  /// In T.
  Point applied_field{};
  std::vector<std::string> notes{};
};

/// The file must outlive it. Throws an InputError unless each closed area has one label.
FemmPlan plan_of(const FemmFile& file);

}  // namespace fluxmap::study
