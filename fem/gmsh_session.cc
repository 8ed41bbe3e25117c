#include "fem/gmsh_session.h"

#include <gmsh.h>

#include <clocale>
#include <mutex>
#include <string>

#include "fem/library_lock.h"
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

}  // namespace

void with_gmsh(const std::function<void()>& work) {
  static std::once_flag started;
  const auto lock = lock_libraries();
  std::call_once(started, start_gmsh);
  try {
    // OpenMP keeps this for each calling thread. On several, Gmsh's meshes differ from run to run.
    gmsh::option::setNumber("General.NumThreads", 1);
    gmsh::clear();
    work();
    gmsh::model::mesh::removeSizeCallback();
  } catch (const std::string& message) {
    throw SimulationError("Gmsh could not mesh the geometry: " + message);
  }
}

}  // namespace fluxmap::fem
