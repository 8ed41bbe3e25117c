#pragma once

#include <string>
#include <vector>

#include "fluxmap/model.h"
#include "tests/support/folder.h"

namespace fluxmap::bench {

/// A device as a script would solve it: Gmsh, then GetDP, on the models in getdp/.
class Peer : public Model {
 public:
  struct Mesh {
    double size;              // at the corners, in mm
    double growth;            // with the distance from them
    double tolerance = 3e-3;  // of the nonlinear iteration of team20 and solenoid
  };

  explicit Peer(std::string name, const std::string& steel = "cases/mild-steel.csv");

  /// Starts both programs, and has them do nothing.
  static void start_idle();

  void use(const Mesh& mesh) { mesh_ = mesh; }
  [[nodiscard]] long calls() const { return calls_; }
  Evaluation evaluate(std::span<const double> design, const Request& request) override;
  [[nodiscard]] double accuracy() const override { return 1e-3; }
  /// Every design has a mesh of its own.
  [[nodiscard]] double noise() const override { return 1e-4; }

 private:
  std::string name_;
  Mesh mesh_{0.3, 0.4};
  long calls_ = 0;
  test::Folder folder_;
};

}  // namespace fluxmap::bench
