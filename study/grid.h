#pragma once

#include <vector>

#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

const TableSchema& sweep_section();

/// Words are the sections of a circuit's libraries.
enum class CornerValues { numbers, numbers_or_words };

/// Whether a list of corners holds only words, none of which is a name in `scope`.
bool lists_words(const ConfigNode& corners, const Scope& scope);

/// An entry for each name that a model's sweep, corners or operating points set.
std::vector<ConfigNode> names_set_by_grid(const ConfigNode& model);

/// All points at which a model is solved for one design: its sweep, at each of its operating
/// points, at each of its corners.
class Grid {
 public:
  struct Sweep {
    std::string name;
    int points;
    /// Whether its values are listed, and not a range.
    bool is_listed;
  };

  /// Each defines its names in the scope of `inputs`, and they must be called in this order. The
  /// name of a list of words stands for the place in that list, from 1.
  void add_corners(const ConfigNode& entry, Inputs& inputs, CornerValues allowed);
  /// A point that does not set a name takes that of the `parameters`.
  void add_operating_points(const ConfigNode& entry, std::span<const ConfigNode> parameters,
                            Inputs& inputs);
  void add_sweep(const ConfigNode& entry, Inputs& inputs);

  /// Whether each output is a list.
  [[nodiscard]] bool is_swept() const { return !sweeps_.empty() || !operating_points_.empty(); }
  [[nodiscard]] int corners() const { return corners_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int sweep_size() const { return size_ / corners_; }
  /// Both are in the order of the file.
  [[nodiscard]] const std::vector<Sweep>& sweeps() const { return sweeps_; }
  [[nodiscard]] const std::vector<std::string>& operating_points() const {
    return operating_points_;
  }

  /// Fills the inputs of one point. The last axis runs fastest.
  void choose(int point, Values& values) const;

 private:
  struct Axis {
    Slot input;
    std::vector<double> values;
  };

  Slot add_axis(const ConfigNode& entry, std::vector<double> values, Tape& tape);
  /// One whose input counts from 0.
  Slot add_index(const ConfigNode& entry, Tape& tape);

  std::vector<Axis> axes_;
  std::vector<Sweep> sweeps_;
  std::vector<std::string> operating_points_;
  int size_ = 1;
  int corners_ = 1;
};

}  // namespace fluxmap::study
