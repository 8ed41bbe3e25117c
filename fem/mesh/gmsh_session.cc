#include "fem/mesh/gmsh_session.h"

#include <fmt/format.h>
#include <gmsh.h>
#include <omp.h>

#include <clocale>
#include <string>

#include "core/system/forked_work.h"
#include "core/system/kept_settings.h"
#include "core/text/spelling.h"
#include "fem/mesh/library_lock.h"
#include "fluxmap/errors.h"

/// Gmsh's own. Version 4.8 has no call that tells, without printing, whether a session is open.
class GModel {
 public:
  static std::vector<GModel*> list;
};

namespace fluxmap::fem {
namespace {

bool is_session_open() { return !GModel::list.empty(); }

/// It takes half a millisecond, and leaves Gmsh to the user's program afterwards.
class GmshSession {
 public:
  GmshSession() {
    // Gmsh would read the user's own settings.
    gmsh::initialize(0, nullptr, false);
    for (const auto& [name, value] : {std::pair<const char*, double>{"General.Terminal", 0},
                                      {"General.Verbosity", 1},
                                      // On several threads, its meshes differ from run to run.
                                      {"General.NumThreads", 1},
                                      {"Geometry.AutoCoherence", 0},
                                      {"Mesh.MeshSizeExtendFromBoundary", 0},
                                      {"Mesh.MeshSizeFromPoints", 0},
                                      {"Mesh.MinimumCirclePoints", 3},
                                      {"Mesh.MinimumCurvePoints", 2},
                                      {"Mesh.LcIntegrationPrecision", 1e-2}}) {
      gmsh::option::setNumber(name, value);
    }
    clear();
  }
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;
  ~GmshSession() {
    try {
      clear();
      gmsh::finalize();
    } catch (const std::string&) {  // the session stays open, so later work goes to a fork
    }
    omp_set_num_threads(threads_before_);
    freelocale(uselocale(locale_before_));
  }

 private:
  /// These outlast a session.
  static void clear() {
    gmsh::model::mesh::removeSizeCallback();
    gmsh::onelab::clear();
    gmsh::clear();
  }

  KeptSettings kept_{{"PATH=", "PYTHONPATH="}};
  int threads_before_ = omp_get_max_threads();
  /// Gmsh reads numbers with C's functions.
  locale_t locale_before_ = uselocale(newlocale(LC_ALL_MASK, "C", nullptr));
};

std::string in_new_session(const std::function<std::string()>& work) {
  try {
    const GmshSession session;
    return work();
  } catch (const std::string& message) {
    throw SimulationError("Gmsh could not mesh the geometry: " + message);
  }
}

}  // namespace

std::string bytes_from_gmsh(const std::function<std::string()>& work, Fork fork,
                            const std::function<void()>& meanwhile) {
  constexpr double max_seconds = 600;
  auto lock = lock_libraries();
  if (fork == Fork::if_needed && !is_session_open()) return in_new_session(work);
  const auto in_own_session = [&] {
    if (is_session_open()) gmsh::finalize();
    return in_new_session(work);
  };
  const auto unlock_and_prepare = [&] {
    lock.unlock();
    if (meanwhile) meanwhile();
  };
  return run_in_fork(in_own_session, unlock_and_prepare, "Gmsh", max_seconds);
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

}  // namespace fluxmap::fem
