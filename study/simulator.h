#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/estimate.h"
#include "core/plot/svg.h"
#include "study/capabilities.h"
#include "study/grid.h"
#include "study/input/materials.h"

namespace fluxmap::study {

class CaseModel;
struct CaseContext;

/// What a model kind is built from.
struct SimulatorContext {
  const Table& table;
  Inputs& inputs;
  const Materials& materials;
  /// The length unit in metres.
  double unit;
  /// Of the case file.
  std::filesystem::path folder;
  const std::vector<ConfigNode>& variables;
  /// The variables, and all parameters that the model can see.
  std::vector<ConfigNode> names;
  /// The variables on which none of the slots depends.
  std::function<std::vector<ConfigNode>(const Slots&)> variables_outside;
  /// A model that has been built before this one.
  std::function<std::shared_ptr<CaseModel>(const ConfigNode& name)> other_model;
  /// For a kind that builds models of its own.
  const CaseContext& case_context;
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
  std::string_view remedy{};
  /// An output is judged against at least this fraction of its Estimate::absolute_sum.
  double min_fraction = 0;
};

/// What the run has to know of a simulator to schedule it and to judge its answers.
struct SimulatorTraits {
  bool offers_gradient = true;
  bool is_thread_safe = false;
  /// Whether it can solve a design again on a finer mesh or time step.
  bool can_refine = false;
  /// Both are relative.
  double accuracy = 0;
  double noise = 0;
  Inaccuracy inaccuracy{};
  /// Whether a simulation is worth a place in a journal, and a message to another rank.
  bool is_expensive = false;
  Ranks ranks = Ranks::first;
  /// Whether it carries meshes from design to design, so that its answers depend on their order.
  bool keeps_meshes = false;
  /// Whether `simulate` writes SVG files to a `file_stem`.
  bool writes_pictures = false;
};

/// What decides a simulator's answers, besides the case file and its B-H tables.
struct SimulatorSources {
  /// The files that it was built from.
  std::vector<std::filesystem::path> files{};
  /// The files that an outside program is given, which it reads anew each time.
  std::vector<ProgramFile> program_files{};
  /// The digests of the models that it is made of.
  std::vector<std::string> digests{};
};

/// The part of a model that its kind decides. It offers its calls to the scope when it is built,
/// and fills their slots when it is run. It may also derive from the classes in capabilities.h.
class Simulator {
 public:
  virtual ~Simulator() = default;

  /// Called once all outputs are compiled.
  virtual void finish(const SimulatorContext& /*setting*/) {}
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
  /// The slots for which `simulate` gives error estimates.
  [[nodiscard]] virtual Slots results() const { return {}; }
  /// The unknowns of a coupled model, which it has defined in the scope. They are outputs too.
  [[nodiscard]] virtual std::vector<ConfigNode> states() const { return {}; }
  [[nodiscard]] virtual SimulatorTraits traits() const { return {}; }
  [[nodiscard]] virtual SimulatorSources sources() const { return {}; }
};

struct ModelKind {
  std::string name;
  std::string help;
  /// Its own keys in a model's table.
  std::vector<Key> keys;
  /// The tables within those, for the reference.
  std::vector<const TableSchema*> sections;
  std::unique_ptr<Simulator> (*make)(const SimulatorContext&);
  /// What `eval --out` calls its files.
  std::string file_stem = "field";
  /// The keys that turn a model into a coarse one for it; none if there is no way.
  std::vector<ConfigNode> (*coarsen)(const ConfigNode& model) = nullptr;
  CornerValues corner_values = CornerValues::numbers;
};

/// Each is defined in its own file under models/.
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
