#pragma once

#include "optimizers/decomposition/coupled_problem.h"

namespace fluxmap::optimizers {

/// Where one cycle of an architecture has left the design.
struct Cycle {
  Vector point;
  /// Both are relative: how far the disciplines disagree, and how far the cycle has moved.
  double mismatch, step;
  /// Whether a further one could change nothing.
  bool is_last = false;
};

/// Each call makes the next cycle.
using Cycles = std::function<Cycle()>;

struct DistributedArchitecture {
  std::string name;
  Cycles (*begin)(CoupledProblem&);
  /// What it needs that a partition lacks; empty if nothing.
  std::string (*objection)(const Partition&) = nullptr;
};

/// Each is defined in the file of its name.
DistributedArchitecture csso_architecture();
DistributedArchitecture co_architecture();
DistributedArchitecture eco_architecture();
DistributedArchitecture bliss_architecture();
DistributedArchitecture bliss_2000_architecture();
DistributedArchitecture atc_architecture();
DistributedArchitecture epd_architecture();
DistributedArchitecture ipd_architecture();
DistributedArchitecture mdois_architecture();
DistributedArchitecture qsd_architecture();
DistributedArchitecture aso_architecture();

inline double distance_between(const Vector& first, const Vector& second) {
  return (first - second).lpNorm<Eigen::Infinity>();
}

}  // namespace fluxmap::optimizers
