#include "fem/mesh/gmsh_session.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <clocale>
#include <mutex>
#include <string>

#include "core/system/forked_work.h"
#include "core/text/spelling.h"
#include "fem/mesh/library_lock.h"
#include "fluxmap/errors.h"

namespace fluxmap::fem {
namespace {

void start_gmsh() {
  // Gmsh sets the locale, and would read the user's own settings.
  const std::string locale = std::setlocale(LC_ALL, nullptr);
  gmsh::initialize(0, nullptr, false);
  std::setlocale(LC_ALL, locale.c_str());
  for (const auto& [name, value] : {std::pair<const char*, double>{"General.Terminal", 0},
                                    {"General.Verbosity", 1},
                                    {"Geometry.AutoCoherence", 0},
                                    {"Mesh.MeshSizeExtendFromBoundary", 0},
                                    {"Mesh.MeshSizeFromPoints", 0},
                                    {"Mesh.MinimumCirclePoints", 3},
                                    {"Mesh.MinimumCurvePoints", 2},
                                    {"Mesh.LcIntegrationPrecision", 1e-2}}) {
    gmsh::option::setNumber(name, value);
  }
}

std::unique_lock<std::mutex> lock_started_gmsh() {
  static std::once_flag started;
  auto lock = lock_libraries();
  std::call_once(started, start_gmsh);
  return lock;
}

void in_cleared_session(const std::function<void()>& work) {
  try {
    // OpenMP keeps this for each calling thread. On several, Gmsh's meshes differ from run to run.
    gmsh::option::setNumber("General.NumThreads", 1);
    gmsh::model::mesh::removeSizeCallback();
    gmsh::clear();
    work();
  } catch (const std::string& message) {
    throw SimulationError("Gmsh could not mesh the geometry: " + message);
  }
}

}  // namespace

void with_gmsh(const std::function<void()>& work) {
  const auto lock = lock_started_gmsh();
  in_cleared_session(work);
}

void generate_mesh(int dimension) {
  constexpr double stop_meshing = 1;
  constexpr double throw_at_once = 2;
  gmsh::option::setNumber("General.AbortOnError", stop_meshing);
  gmsh::logger::start();
  gmsh::model::mesh::generate(dimension);
  std::vector<std::string> log;
  gmsh::logger::get(log);
  gmsh::logger::stop();
  gmsh::option::setNumber("General.AbortOnError", throw_at_once);
  for (const std::string& line : log) {
    if (!line.starts_with("Error")) continue;
    throw SimulationError(fmt::format(
        "Gmsh could not mesh the geometry: {}. Look for shapes that nearly touch, and part them or "
        "let them overlap",
        trimmed(line.substr(line.find(':') + 1), " .")));
  }
}

std::string with_gmsh_apart(const std::function<std::string()>& work) {
  constexpr double max_seconds = 600;
  auto lock = lock_started_gmsh();
  return run_in_fork(
      [&] {
        std::string bytes;
        in_cleared_session([&] { bytes = work(); });
        return bytes;
      },
      [&] { lock.unlock(); }, "Gmsh", max_seconds);
}

}  // namespace fluxmap::fem
