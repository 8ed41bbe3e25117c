#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "core/failure.h"
#include "core/system/interrupt.h"
#include "core/system/scratch_file_detector.h"
#include "core/system/subprocess.h"
#include "study/models/results.h"
#include "study/report/json.h"
#include "study/simulator.h"

namespace fluxmap::study {
namespace {

/// The whole output or else its last object, since simulators like to print a log first.
Json read_answer(const std::string& program, const std::string& output) {
  for (const std::size_t start : {std::size_t{0}, output.rfind("\n{")}) {
    if (start == std::string::npos) continue;
    Json answer = Json::parse(output.substr(start), nullptr, false);
    if (answer.is_object()) return answer;
  }
  throw SimulationError(fmt::format(
      "{} must end by printing one JSON object of finite numbers, such as {{\"p\": 1.5}}, but "
      "printed '{}'",
      program, output.substr(output.size() - std::min<std::size_t>(output.size(), 200))));
}

class CommandSimulator : public Simulator {
 public:
  explicit CommandSimulator(const SimulatorContext& setting)
      : command_(setting.table["command"]),
        folder_(setting.folder),
        results_(std::nullopt, setting.inputs.scope()),
        is_thread_safe_(setting.table.find("parallel") == nullptr ||
                        setting.table.is_set("parallel")) {
    const Table& table = setting.table;
    if (command_.items.empty()) command_.refuse("name the program, as in [\"./model.py\"]");
    for (const ConfigNode& word : command_.items) words_.push_back(word.as_text());
    if (table.find("parallel") == nullptr)
      scratch_detector_ = &ScratchFileDetector::of(words_, folder_);
    const std::vector<ConfigNode> on_grid = names_set_by_grid(table.entry());
    for (const auto* names : {&setting.variables, &table.items("parameters"), &on_grid}) {
      for (const ConfigNode& name : *names) {
        inputs_.emplace_back(
            name.name,
            setting.inputs.add({{.kind = Expression::Kind::name, .text = name.name}, name.origin}));
      }
    }
    const auto read = [&](const char* key, double least, double most, double& value) {
      if (const ConfigNode* entry = table.find(key))
        value = setting.inputs.constant(*entry, least, most);
    };
    read("timeout", 1e-3, 1e8, timeout_);
    read("accuracy", 0, 0.5, accuracy_);
    noise_ = accuracy_ / 10;
    read("noise", 0, 0.1, noise_);
  }

  [[nodiscard]] std::vector<std::string> check(const Values& /*values*/) const override {
    if (!find_program(words_.front(), folder_).empty()) return {};
    command_.refuse(fmt::format(
        "there is no program '{}' that may be run. One beside the case is written \"./name\" and "
        "needs `chmod +x`; each argument is an item of its own",
        words_.front()));
    return {};
  }

  void simulate(Values& values, Simulation& simulation) override {
    Json question = Json::object();
    for (const auto& [name, slot] : inputs_) question[name] = values[slot].val();
    const auto run = [&] { ask(question.dump() + "\n", values); };
    // Each copy of a coupled model has a simulator of its own for this program.
    static std::mutex one_at_a_time;
    const auto turn =
        is_thread_safe_ ? std::unique_lock<std::mutex>() : std::unique_lock(one_at_a_time);
    if (scratch_detector_ == nullptr) return run();
    if (const std::string file = scratch_detector_->run(run); !file.empty()) {
      simulation.warnings.push_back(
          fmt::format("{} rewrites '{}', so only one copy of it runs at a time. Say `parallel = "
                      "true` or `false`",
                      words_.front(), file));
    }
  }

  [[nodiscard]] SimulatorSources sources() const override {
    std::vector<ProgramFile> files;
    // What is installed changes with every update of the system, and differs between machines.
    if (words_.front().find('/') != std::string::npos)
      files.push_back({words_.front(), folder_ / words_.front(), true});
    for (const std::string& word : std::span(words_).subspan(1)) {
      const std::string name = word.starts_with('-') ? word.substr(word.find('=') + 1) : word;
      files.push_back({name, folder_ / name, false});
    }
    return {.program_files = files};
  }

  [[nodiscard]] SimulatorTraits traits() const override {
    const bool may_spread =
        is_thread_safe_ && (scratch_detector_ == nullptr || scratch_detector_->has_passed());
    return {.offers_gradient = false,
            .is_thread_safe = is_thread_safe_,
            .accuracy = accuracy_,
            .noise = noise_,
            .is_expensive = true,
            .ranks = may_spread ? Ranks::any : Ranks::first};
  }

 private:
  void ask(const std::string& question, Values& values) const {
    const ProcessResult transcript = run_subprocess(words_, folder_, question, timeout_);
    try {
      if (!transcript.failure.empty()) throw SimulationError(transcript.failure);
      const Json answer = read_answer(words_.front(), transcript.output);
      results_.fill(
          [&](const std::string& name) {
            if (answer.contains(name) && answer[name].is_number())
              return Dual(answer[name].get<double>());
            throw SimulationError(fmt::format("{} gave no number for '{}'", words_.front(), name));
          },
          values);
    } catch (const SimulationError& error) {
      // A script may end well although the simulator in it was stopped.
      if (transcript.failure.empty()) stop_if_interrupted_with_child(0);
      throw FailureWithArtifacts(error.what(), {{"input.json", question},
                                                {"output.txt", transcript.output},
                                                {"errors.txt", transcript.errors}});
    }
  }

  ConfigNode command_;
  std::filesystem::path folder_;
  std::vector<std::string> words_;
  std::vector<std::pair<std::string, Slot>> inputs_;
  Results results_;
  bool is_thread_safe_;
  /// Null if the case says whether copies may run at once.
  ScratchFileDetector* scratch_detector_ = nullptr;
  double timeout_ = 1e8;
  double accuracy_ = 0;
  double noise_ = 0;
};

}  // namespace

ModelKind command_kind() {
  using enum Key::Type;
  return {"command",
          "An outside program, which reads and prints one JSON object. `outputs` is a list of its "
          "names, or a table whose formulas call `result(name)`.",
          {{"command", list,
            "The program and its arguments. It runs in the case's folder, without a shell.", true},
           {"timeout", formula, "In seconds, for one evaluation. Default: none."},
           {"accuracy", formula, "The relative error of its outputs, if they are not exact."},
           {"noise", formula,
            "How much they jitter between nearby designs. Default: a tenth of `accuracy`."},
           {"parallel", flag,
            "Whether several copies may run at once. Default: if it is seen to rewrite no file in "
            "its folder."}},
          {},
          [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
            return std::make_unique<CommandSimulator>(setting);
          }};
}

}  // namespace fluxmap::study
