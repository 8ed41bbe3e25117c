#include "fem/mesh/geo_groups.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <regex>

#include "core/geometry/arc_fit.h"
#include "core/geometry/loops.h"
#include "core/geometry/prism.h"
#include "core/system/memory_file.h"
#include "core/system/temporary_folder.h"
#include "core/text/text_file.h"
#include "fem/mesh/3d/cad_solid.h"
#include "fem/mesh/gmsh_session.h"
#include "fem/mesh/library_lock.h"

namespace fluxmap::fem {
namespace {

constexpr int curve_samples = 8;

std::vector<int> bounds_of(int dimension, int tag) {
  gmsh::vectorpair entities;
  gmsh::model::getBoundary({{dimension, tag}}, entities, false, false);
  std::set<int> tags;
  for (const auto& entity : entities) tags.insert(std::abs(entity.second));
  return {tags.begin(), tags.end()};
}

/// At `steps` equal steps of its parameter, both ends included.
std::vector<Point3> points_along(int curve, int steps) {
  std::vector<double> first;
  std::vector<double> last;
  gmsh::model::getParametrizationBounds(1, curve, first, last);
  std::vector<double> parameters;
  for (int step = 0; step <= steps; ++step)
    parameters.push_back(std::lerp(first.at(0), last.at(0), 1.0 * step / steps));
  std::vector<double> numbers;
  gmsh::model::getValue(1, curve, parameters, numbers);
  std::vector<Point3> points;
  for (std::size_t at = 0; at < numbers.size(); at += 3)
    points.push_back({numbers[at], numbers[at + 1], numbers[at + 2]});
  return points;
}

Box3 box_round(std::span<const int> curves) {
  Box3 box;
  for (const int curve : curves) {
    for (const Point3& point : points_along(curve, curve_samples)) box.include(point);
  }
  return box;
}

std::vector<Arc> arcs_along(int curve, int axis, double tolerance, double& error) {
  const auto sample = [&](int steps) {
    std::vector<Point> points;
    for (const Point3& point : points_along(curve, steps)) points.push_back(across(point, axis));
    return points;
  };
  return fit_arcs(sample, tolerance, error);
}

/// The last part of the path that a CAD file gives it.
std::string name_of_entity(int dimension, int tag) {
  std::string path;
  gmsh::model::getEntityName(dimension, tag, path);
  const std::string name = path.substr(path.rfind('/') + 1);
  return name.empty() ? std::to_string(tag) : name;
}

/// What a session of Gmsh hands over. Its CAD solids are yet to be found in the BREP text.
struct ScriptResult : GeoGroups {
  struct Volume {
    int tag, group, ring;
    double size;
    Point3 centre;
  };

  std::vector<Volume> volumes;
  std::string brep;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(groups, numbers, outline_error, volumes, brep);
  }
};

class GroupReader {
 public:
  GroupReader(Origin origin, double arc_tolerance)
      : origin_(std::move(origin)), arc_tolerance_(arc_tolerance) {}

  ScriptResult read(int dimension) {
    gmsh::vectorpair groups;
    gmsh::model::getPhysicalGroups(groups, dimension);
    for (const auto& [same_dimension, number] : groups) {
      std::string name;
      gmsh::model::getPhysicalName(dimension, number, name);
      result_.groups.push_back({name.empty() ? std::to_string(number) : name, number});
      std::vector<int> entities;
      gmsh::model::getEntitiesForPhysicalGroup(dimension, number, entities);
      for (const int entity : entities) dimension == 2 ? add_surface(entity) : add_volume(entity);
    }
    gmsh::vectorpair loose;
    if (groups.empty()) gmsh::model::getEntities(loose, dimension);
    for (const auto& [same_dimension, tag] : loose) {
      result_.groups.push_back({name_of_entity(dimension, tag), tag});
      dimension == 2 ? add_surface(tag) : add_volume(tag);
    }
    // Copies of one part in an assembly share its name.
    for (GeoGroups::Group& group : std::span(result_.groups).first(loose.size())) {
      const auto is_twin = [&](const GeoGroups::Group& other) {
        return &other < &group && other.name == group.name;
      };
      if (std::ranges::any_of(result_.groups, is_twin))
        group.name += fmt::format(" {}", group.number);
    }
    return std::move(result_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(origin_, fmt::format("in '{}', {}", result_.groups.back().name, cause));
  }

  void add_surface(int surface) {
    if (const Box3 box = box_round(bounds_of(2, surface));
        box.high.z - box.low.z > 1e-6 * box.diagonal())
      refuse(fmt::format("surface {} is not flat in x and y. Draw it in that plane", surface));
    add_rings(surface, 2, 0, 0);
  }

  void add_volume(int volume) {
    const std::vector<int> faces = bounds_of(3, volume);
    std::vector<int> curves;
    for (const int face : faces) std::ranges::move(bounds_of(2, face), std::back_inserter(curves));
    const Box3 whole = box_round(curves);
    const double tolerance = 1e-6 * whole.diagonal();
    for (const int axis : {2, 1, 0}) {
      const auto lies_at = [&](const Box3& box, double level) {
        return std::abs(box.low[axis] - level) + std::abs(box.high[axis] - level) < tolerance;
      };
      const auto fits = [&](int curve) {
        const Box3 box = box_round({&curve, 1});
        return lies_at(box, whole.low[axis]) || lies_at(box, whole.high[axis]) ||
               norm(across(box.high - box.low, axis)) < tolerance;
      };
      // The seam of a sphere lies in a plane, and spans no height.
      if (!std::ranges::all_of(curves, fits) || lies_at(whole, whole.low[axis])) continue;
      std::vector<int> bottom;
      double excess = 0;  // of the top's area over the bottom's
      for (const int face : faces) {
        const Box3 box = box_round(bounds_of(2, face));
        const bool is_low = lies_at(box, whole.low[axis]);
        if (is_low) bottom.push_back(face);
        if (is_low || lies_at(box, whole.high[axis]))
          excess += (is_low ? -1 : 1) * area_of(face, axis);
      }
      if (bottom.empty() || !(std::abs(excess) <= tolerance * whole.diagonal())) continue;
      for (const int face : bottom) add_rings(face, axis, whole.low[axis], whole.high[axis]);
      return;
    }
    add_cad_solid(volume);
  }

  void add_cad_solid(int volume) {
    Point3 centre;
    double size = 0;
    try {
      gmsh::model::occ::getMass(3, volume, size);
      gmsh::model::occ::getCenterOfMass(3, volume, centre.x, centre.y, centre.z);
    } catch (const std::string&) {
      refuse(fmt::format(
          "volume {} has a hole, or is no extrusion along x, y or z. Such a solid needs "
          "SetFactory(\"OpenCASCADE\"); at the top of the file",
          volume));
    }
    if (result_.volumes.empty()) {
      const TemporaryFolder folder;
      gmsh::write(folder.path() / "all.brep");
      result_.brep = read_text_file(folder.path() / "all.brep", origin_);
    }
    std::vector<GeoGroups::Ring>& rings = result_.groups.back().rings;
    result_.volumes.push_back({volume, static_cast<int>(result_.groups.size()) - 1,
                               static_cast<int>(rings.size()), size, centre});
    rings.push_back({0, GeoGroups::Ring::cad});
  }

  /// NaN if it has a hole.
  [[nodiscard]] double area_of(int face, int axis) {
    std::vector<Point> points;
    const std::vector<Loop> loops = loops_of(face, axis, points);
    return loops.size() > 1 ? std::nan("") : loops.front().area;
  }

  /// The outline, then the holes.
  std::vector<Loop> loops_of(int surface, int axis, std::vector<Point>& points) {
    const std::vector<int> curves = bounds_of(2, surface);
    const double tolerance = 1e-7 * box_round(curves).diagonal();
    const auto number_of = [&](const Point& point) {
      auto found = std::ranges::find_if(
          points, [&](const Point& known) { return norm(known - point) < tolerance; });
      if (found == points.end()) found = points.insert(found, point);
      return static_cast<int>(found - points.begin());
    };
    std::vector<Link> links;
    for (const int curve : curves) {
      for (const Arc& arc : arcs_along(curve, axis, arc_tolerance_, result_.outline_error)) {
        const Link link{number_of(arc.from), number_of(arc.to), arc.sweep,
                        static_cast<int>(links.size())};
        if (link.from != link.to) links.push_back(link);
      }
    }
    std::vector<Loop> loops = find_loops(points, links);
    const double outside = loops.empty() ? 0 : std::abs(loops.front().area);
    std::erase_if(loops, [](const Loop& loop) { return loop.area <= 0; });
    if (loops.empty() || loops.front().area < (1 - 1e-9) * outside) {
      refuse(
          fmt::format("surface {} has no area, or a hole that touches its edge twice. Look at "
                      "its curve loops",
                      surface));
    }
    // Holes of one size must keep their order from design to design.
    std::sort(loops.begin() + 1, loops.end(),
              [](const Loop& a, const Loop& b) { return a.links.front().id < b.links.front().id; });
    return loops;
  }

  void add_rings(int surface, int axis, double from, double to) {
    std::vector<Point> points;
    bool is_hole = false;
    for (const Loop& loop : loops_of(surface, axis, points)) {
      result_.groups.back().rings.push_back(
          {static_cast<int>(loop.links.size()), axis, std::exchange(is_hole, true)});
      std::vector<double>& numbers = result_.numbers;
      numbers.insert(numbers.end(), {from, to});
      for (const Link& link : loop.links)
        numbers.insert(numbers.end(), {points[link.from].x, points[link.from].y, link.sweep});
    }
  }

  Origin origin_;
  double arc_tolerance_;
  ScriptResult result_;
};

void find_cad_solids(ScriptResult& result, const Origin& origin) {
  if (result.volumes.empty()) return;
  const MemoryFile file(result.brep);
  const auto lock = lock_libraries();
  for (const auto& [tag, group, ring, size, centre] : result.volumes) {
    const auto solid = solid::BrepSolid::read(file.path(), size, centre);
    if (!solid)
      throw InputError(
          origin, fmt::format("in '{}', volume {} is no closed solid. Mend it where it was drawn",
                              result.groups[group].name, tag));
    result.groups[group].rings[ring].corners = solid->patch_count();
    result.solids.push_back(solid);
  }
}

/// Returns Gmsh's first error. The session's own options are put back afterwards.
std::string run_script(const GeoScript& script, const std::string& text) {
  std::map<std::string, double> options{
      {"General.AbortOnError", 0}, {"Geometry.AutoCoherence", 1}, {"Geometry.Tolerance", 1e-8}};
  gmsh::option::setNumber("General.AbortOnError", 0);
  for (const std::string& name : script.options()) gmsh::option::getNumber(name, options[name]);
  gmsh::option::setNumber("Geometry.AutoCoherence", 1);
  gmsh::option::setNumber("Geometry.Tolerance", 1e-8);
  const MemoryFile file(text);
  gmsh::logger::start();
  // Unlike `clear` and `merge`, this forgets the macros of the last script, whose file is gone.
  gmsh::open(file.path());
  std::vector<std::string> log;
  gmsh::logger::get(log);
  gmsh::logger::stop();
  options["Geometry.AutoCoherence"] = 0;
  for (const auto& [name, value] : options) gmsh::option::setNumber(name, value);
  gmsh::option::setNumber("General.AbortOnError", 2);
  const auto error =
      std::ranges::find_if(log, [](const std::string& line) { return line.starts_with("Error"); });
  return error == log.end() ? "" : *error;
}

}  // namespace

GeoGroups read_groups(const GeoScript& script, std::span<const double> values, bool is_solid,
                      double arc_tolerance) {
  ScriptResult result = with_gmsh([&] {
    if (const std::string error = run_script(script, script.text(values)); !error.empty()) {
      if (script.is_cad_file())
        throw InputError(script.origin_of(0),
                         "the file cannot be read as CAD. Export it again, as STEP");
      std::smatch parts;
      std::regex_search(error, parts, std::regex(R"(^Error:? *('[^']*', line (\d+) ?: )?(.*))"));
      throw InputError(
          script.origin_of(parts[2].matched ? std::stoi(parts[2]) : 0),
          fmt::format("Gmsh says: {}. Open the file in Gmsh to mend it", parts.str(3)));
    }
    return GroupReader(script.origin_of(0), arc_tolerance).read(is_solid ? 3 : 2);
  });
  find_cad_solids(result, script.origin_of(0));
  return result;
}

}  // namespace fluxmap::fem
