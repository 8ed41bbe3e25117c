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

/// All points at which a model is solved for one design: its sweep, at each of its corners.
class Grid {
 public:
  /// Each defines its name in the scope of `inputs`. Corners must be added first. The name of
  /// a list of words stands for the place in that list, from 1.
  void add_corners(const ConfigNode& entry, Inputs& inputs, CornerValues allowed);
  void add_sweep(const ConfigNode& entry, Inputs& inputs);

  [[nodiscard]] bool is_swept() const { return is_swept_; }
  [[nodiscard]] int corners() const { return corners_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int sweep_size() const { return size_ / corners_; }

  /// By sweep, in the order of the file.
  [[nodiscard]] const std::vector<int>& sweep_points() const { return sweep_points_; }

  /// Fills the inputs of one point. The last axis runs fastest.
  void choose(int point, Values& values) const;

 private:
  struct Axis {
    Slot input;
    std::vector<double> values;
  };

  Slot add_axis(const ConfigNode& entry, std::vector<double> values, Tape& tape);

  std::vector<Axis> axes_;
  std::vector<int> sweep_points_;
  int size_ = 1;
  int corners_ = 1;
  bool is_swept_ = false;
};

}  // namespace fluxmap::study
