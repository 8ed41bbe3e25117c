#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/estimate.h"
#include "core/plot/svg.h"
#include "fluxmap/fixed_point.h"
#include "study/grid.h"
#include "study/input/materials.h"

namespace fluxmap::study {

class CaseModel;
struct Commons;

/// What a model kind is built from.
struct Setting {
  const Table& table;
  Inputs& inputs;
  const Materials& materials;
  /// The length unit in metres.
  double unit;
  /// Of the case file.
  std::filesystem::path folder;
  const std::vector<Entry>& variables;
  /// The variables, and all parameters that the model can see.
  std::vector<Entry> names;
  /// The variables on which none of the slots depends.
  std::function<std::vector<Entry>(const Slots&)> variables_outside;
  /// A model that has been built before this one.
  std::function<std::shared_ptr<CaseModel>(const Entry& name)> other_model;
  /// For a kind that builds models of its own.
  const Commons& commons;
  /// False for a coarse level, and for a discipline.
  bool is_finest;
};

/// One simulation: what is asked of it, and what it has to say besides its values.
struct Simulation {
  /// The place in the sweep, and the sweep's size.
  int point = 0;
  int points = 1;
  /// How many derivatives the values carry.
  int variables = 0;
  /// Where to write a field or waveforms, less the extension; empty for nowhere.
  std::filesystem::path file_stem{};
  /// Takes estimates in the order of `Simulator::results`.
  AccuracyRule rule{};
  bool finer = false;
  /// Whether to estimate errors even where that takes another solve.
  bool wants_errors = false;

  std::vector<Estimate> estimates{};
  std::vector<std::string> warnings{};
  /// Set where derivatives do not exist at this very design, but do beside it.
  bool lacks_derivatives = false;
  /// Other designs that had to be solved for this one.
  int other_solves = 0;
  std::map<std::string, long> statistics{};
};

/// Stored meshes with their fields, by point of the sweep.
using Meshes = std::map<int, std::string>;

/// Which ranks of an mpirun may do a simulation: only the first, any one, or all together.
enum class Ranks { first, any, all };

struct ProgramFile {
  /// As the case gives it.
  std::string name;
  std::filesystem::path path;
  /// An argument may as well name a file that the program writes.
  bool is_input;
};

/// How to warn of an output whose estimated error exceeds the accuracy.
struct Inaccuracy {
  /// Empty for no warning.
  std::string remedy{};
  /// An output is judged against at least this share of its Estimate::gross.
  double least_share = 0;
};

/// The part of a model that its kind decides. It offers its calls to the scope when it is built,
/// and fills their slots when it is run.
class Simulator {
 public:
  virtual ~Simulator() = default;

  /// Called once all outputs are compiled.
  virtual void finish(const Setting& /*setting*/) {}
  /// Throws an InputError if the design is degenerate, and returns warnings. It solves nothing.
  [[nodiscard]] virtual std::vector<std::string> check(const Values& /*values*/) const {
    return {};
  }
  /// Fills the slots of stage `measured`.
  virtual void measure(Values& /*values*/) const {}
  /// Fills the slots of stage `simulated`.
  virtual void simulate(Values& values, Simulation& simulation) = 0;

  /// The geometry. It solves nothing.
  [[nodiscard]] virtual std::vector<Drawn> draw(const Values& /*values*/) const { return {}; }
  /// Whether `simulate` writes SVG files to a `file_stem`.
  [[nodiscard]] virtual bool writes_pictures() const { return false; }
  /// The slots for which `simulate` gives error estimates.
  [[nodiscard]] virtual Slots results() const { return {}; }
  [[nodiscard]] virtual bool offers_gradient() const { return true; }
  [[nodiscard]] virtual bool is_thread_safe() const { return false; }
  /// Called before the points of one design, whose inputs `values_at` gives. Returns the length of
  /// the chains in which to solve them: in order within a chain, and the chains at the same time.
  virtual int plan_sweep(int points, const std::function<Values(int)>& /*values_at*/) {
    return is_thread_safe() ? 1 : points;
  }
  [[nodiscard]] virtual bool can_refine() const { return false; }
  [[nodiscard]] virtual double accuracy() const { return 0; }
  [[nodiscard]] virtual double noise() const { return 0; }
  [[nodiscard]] virtual Inaccuracy inaccuracy() const { return {}; }

  /// Whether a simulation is worth a place in a journal, and a message to another rank.
  [[nodiscard]] virtual bool is_dear() const { return false; }
  [[nodiscard]] virtual Ranks ranks() const { return Ranks::first; }
  /// The files that it was built from, besides the case and its B-H tables.
  [[nodiscard]] virtual std::vector<std::filesystem::path> files() const { return {}; }
  /// The files that an outside program is given, which it reads anew each time.
  [[nodiscard]] virtual std::vector<ProgramFile> program_files() const { return {}; }
  /// Whether it carries meshes from design to design, so that its answers depend on their order.
  [[nodiscard]] virtual bool keeps_meshes() const { return false; }
  /// Those of `count` points from `first`.
  [[nodiscard]] virtual Meshes meshes(int /*first*/, int /*count*/) const { return {}; }
  virtual void set_meshes(int /*first*/, int /*count*/, const Meshes& /*meshes*/) {}
  /// Those of the models that it is made of.
  [[nodiscard]] virtual std::vector<std::string> digests() const { return {}; }

  /// The unknowns of a coupled model, which it has defined in the scope. They are outputs too.
  [[nodiscard]] virtual std::vector<Entry> states() const { return {}; }
  /// Whether it is formulas through and through. `simulate_twice` then gives second derivatives.
  [[nodiscard]] virtual bool is_formulas() const { return false; }
  virtual void simulate_twice(std::vector<DualTwice>& /*values*/) {}
  /// Whether it exposes its iteration, by the next two.
  [[nodiscard]] virtual bool has_steps() const { return false; }
  [[nodiscard]] virtual std::vector<double> first_state(const Values& /*values*/) const {
    return {};
  }
  /// Like `simulate`, but at `state`, and gives the next one. Slopes are by so many `variables`,
  /// and then by the state.
  virtual Advance advance(Values& /*values*/, int /*variables*/,
                          std::span<const double> /*state*/) {
    return {};
  }
};

struct ModelKind {
  std::string name;
  std::string help;
  /// Its own keys in a model's table.
  std::vector<Key> keys;
  /// The tables within those, for the reference.
  std::vector<const Section*> sections;
  std::unique_ptr<Simulator> (*make)(const Setting&);
  /// What `eval --out` calls its files.
  std::string file_stem = "field";
  /// The keys that turn a model into a coarse one for it; none if there is no way.
  std::vector<Entry> (*coarsen)(const Entry& model) = nullptr;
  CornerValues corner_values = CornerValues::numbers;
};

/// Each is defined in its own file under kinds/.
ModelKind command_kind();
ModelKind compiled_kind();
ModelKind coupled_kind();
ModelKind fem_kind();
ModelKind formula_kind();
ModelKind interpolated_kind();
ModelKind loops_kind();
ModelKind mec_kind();
ModelKind spice_kind();

std::span<const ModelKind> model_kinds();

}  // namespace fluxmap::study
