#include "fem/gmsh_session.h"

#include <gmsh.h>

#include <clocale>
#include <mutex>
#include <string>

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
                                    {"General.NumThreads", 1},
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
  static std::mutex one_session;
  static std::once_flag started;
  const std::scoped_lock lock(one_session);
  std::call_once(started, start_gmsh);
  try {
    gmsh::clear();
    work();
    gmsh::model::mesh::removeSizeCallback();
  } catch (const std::string& message) {
    throw SimulationError("Gmsh could not mesh the geometry: " + message);
  }
}

}  // namespace fluxmap::fem
