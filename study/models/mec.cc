#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/text/spelling.h"
#include "mec/network.h"
#include "study/models/field/parts.h"
#include "study/simulator.h"

namespace fluxmap::study {
namespace {

TableSchema section_of(const mec::TubeShape& shape) {
  TableSchema section{std::string(shape.name), {}};
  for (const auto& dimension : shape.dimensions) {
    section.keys.push_back(
        {std::string(dimension.name), Key::Type::formula, "a length", !dimension.may_be_zero});
  }
  return section;
}

const TableSchema& branch_section() {
  using enum Key::Type;
  static const TableSchema section = [] {
    TableSchema result{
        "A branch",
        {{"name", text, "What outputs call it.", true},
         {"from", text, "The node that positive flux leaves.", true},
         {"to", text, "The node that it reaches.", true},
         {"material", text,
          "One of `[materials]`; a magnet drives flux from `from` to `to`. Default: air."},
         {"ampere_turns", formula,
          "A coil round the branch. Without a shape, the branch is a source alone."},
         {"permeance", formula, "In henries, in place of a shape."}}};
    for (const mec::TubeShape& shape : mec::tube_shapes()) {
      result.keys.push_back(
          {std::string(shape.name), table,
           fmt::format("`{{ {} }}`. {}", fmt::join(names_of(shape.dimensions), ", "), shape.help)});
    }
    return result;
  }();
  return section;
}

class NetworkSimulator : public Simulator {
 public:
  explicit NetworkSimulator(const SimulatorContext& setting)
      : inputs_(&setting.inputs), unit_(setting.unit) {
    const std::vector<ConfigNode>& entries = setting.table.items("branches");
    if (entries.empty()) setting.table["branches"].refuse("give at least one branch");
    for (const ConfigNode& entry : entries) add_branch(Table(entry, branch_section()), setting);
    network_.emplace(connect(entries));
    inputs_->question_angles();
    inputs_->scope().offer_calls(
        {"flux", "B", "mmf", "gap_force", "lorentz_force", "volume", "mass"},
        [this](const Expression& call, const Origin& origin) { return compile(call, origin); });
  }

  [[nodiscard]] std::vector<std::string> check(const Values& values) const override {
    static_cast<void>(branches_at(values));
    return {};
  }

  void measure(Values& values) const override {
    if (!parts_.needs_volumes()) return;
    std::vector<Dual> volumes;
    for (const Path& path : paths_)
      volumes.push_back(path.shape != nullptr ? tube_at(path, values).volume() : Dual(0.0));
    parts_.set_volumes(volumes, values);
  }

  void simulate(Values& values, Simulation& simulation) override {
    const std::vector<mec::Branch> branches = branches_at(values);
    const std::vector<Dual> fluxes = network_->solve(branches);
    for (const auto& [read, branch, slot] : readings_)
      values[slot] = read(branches[branch], fluxes[branch]);
    for (int part = 0; part < std::ssize(branches); ++part) {
      const MaterialSlots& material = parts_.material(part);
      if (material.beyond_table.empty()) continue;
      const double flux_density = std::abs((fluxes[part] / branches[part].tube.mean_area()).val());
      const double field = material.curve->at(flux_density).field;
      // A network is hardly ever truer than to a hundredth.
      if (material.curve->coenergy_in_doubt(field) > 1e-2 * field * flux_density)
        simulation.warnings.push_back(material.beyond_table);
    }
  }

 private:
  struct Path {
    const mec::TubeShape* shape = nullptr;
    /// The shape's dimensions, or else the permeance, or nothing for a source alone.
    Slots sizes{};
    Slot ampere_turns = 0;
    Origin origin{};
  };
  using Read = Dual (*)(const mec::Branch&, const Dual& flux);
  struct Reading {
    Read read;
    int branch;
    Slot slot;
  };

  void add_branch(const Table& branch, const SimulatorContext& setting) {
    std::vector<std::string> kinds = names_of(mec::tube_shapes());
    kinds.emplace_back("permeance");
    const ConfigNode* given = branch.find("ampere_turns") != nullptr ? branch.at_most_one_of(kinds)
                                                                     : &branch.one_of(kinds);
    Path path{.ampere_turns = inputs_->add_or(branch.find("ampere_turns"), 0)};
    if (given != nullptr && given->name == "permeance") {
      path.sizes = {inputs_->add(*given, Inputs::Rule::positive)};
    } else if (given != nullptr) {
      path.shape = &*std::ranges::find(mec::tube_shapes(), given->name, &mec::TubeShape::name);
      path.origin = given->origin;
      section_of(*path.shape).check(*given);
      for (const auto& [name, may_be_zero] : path.shape->dimensions) {
        path.sizes.push_back(
            inputs_->add_or(given->find(name), 0,
                            may_be_zero ? Inputs::Rule::not_negative : Inputs::Rule::positive));
      }
    }
    const ConfigNode* material = branch.find("material");
    if (material != nullptr && path.shape == nullptr)
      material->refuse("a material needs a shape to fill. Give the branch one");
    MaterialSlots slots =
        setting.materials.compile(material, setting.table.is_set("linear"), *inputs_);
    if (slots.is_magnet && std::exchange(slots.curve, nullptr)) {
      inputs_->warn(material->origin,
                    "a network takes a magnet's curve as its tangent at H = 0. Add linear = true, "
                    "or give the magnet a `remanence` and `mu_r` alone");
    }
    parts_.add(branch["name"], std::move(slots));
    paths_.push_back(std::move(path));
  }

  static std::vector<std::pair<int, int>> connect(const std::vector<ConfigNode>& branches) {
    std::map<std::string, std::vector<const ConfigNode*>> uses;
    for (const ConfigNode& branch : branches) {
      for (const char* end : {"from", "to"})
        uses[branch.find(end)->text].push_back(branch.find(end));
    }
    for (const auto& [node, ends] : uses) {
      if (ends.size() > 1) continue;
      std::vector<std::string> others;
      for (const auto& other : uses) {
        if (other.first != node) others.push_back(other.first);
      }
      ends.front()->refuse(
          fmt::format("no other branch meets the node '{}', so no flux can pass. {}", node,
                      suggest(node, others)));
    }
    std::vector<std::pair<int, int>> ends;
    const auto number = [&](const ConfigNode* end) {
      return static_cast<int>(std::distance(uses.begin(), uses.find(end->text)));
    };
    ends.reserve(branches.size());
    for (const ConfigNode& branch : branches)
      ends.emplace_back(number(branch.find("from")), number(branch.find("to")));
    return ends;
  }

  Slot compile(const Expression& call, const Origin& origin) {
    Tape& tape = inputs_->scope().tape();
    if (call.text == "volume" || call.text == "mass")
      return parts_.compile_volume_or_mass(call, origin, tape);
    const bool is_lorentz = call.text == "lorentz_force";
    const std::span<const Expression> arguments = call.arguments;
    if (arguments.size() < (is_lorentz ? 3U : 1U)) {
      throw InputError(origin, fmt::format("write {}(branches...{})", call.text,
                                           is_lorentz ? ", ampere_turns, height" : ""));
    }
    const std::vector<int> branches =
        parts_.named(call, arguments.first(arguments.size() - (is_lorentz ? 2 : 0)), origin);
    const auto sum = [&](Read read) {
      Slot total = tape.constant(0);
      for (const int branch : branches) {
        total = tape.apply(
            "+", total,
            readings_.emplace_back(Reading{read, branch, tape.input(Stage::simulated)}).slot);
      }
      return total;
    };
    for (const int branch : branches) {
      const bool needs_air = call.text == "gap_force";
      if ((needs_air || call.text == "B") &&
          (paths_[branch].shape == nullptr || (needs_air && parts_.material(branch).is_magnetic))) {
        throw InputError(
            origin, fmt::format("{} needs a branch with a shape{}, and '{}' is none", call.text,
                                needs_air ? " in air" : "", parts_.name(branch)));
      }
    }
    if (call.text == "mmf")
      return sum([](const mec::Branch& branch, const Dual& flux) { return branch.drop(flux); });
    if (call.text == "gap_force")
      return sum(
          [](const mec::Branch& branch, const Dual& flux) { return branch.gap_force(flux); });
    const Slot flux = sum([](const mec::Branch&, const Dual& value) { return value; });
    if (call.text == "B") {
      return tape.apply("/", flux, sum([](const mec::Branch& branch, const Dual&) {
                          return branch.tube.mean_area();
                        }));
    }
    if (!is_lorentz) return flux;
    const Slot ampere_turns = inputs_->add({arguments[arguments.size() - 2], origin});
    const Slot height =
        tape.apply("*", inputs_->add({arguments.back(), origin}, Inputs::Rule::positive),
                   tape.constant(unit_));
    return tape.apply("/", tape.apply("*", flux, ampere_turns), height);
  }

  [[nodiscard]] mec::FluxTube tube_at(const Path& path, const Values& values) const {
    if (path.shape == nullptr)
      return path.sizes.empty() ? mec::FluxTube{} : mec::tube_of_permeance(values[path.sizes[0]]);
    std::vector<Dual> sizes;
    sizes.reserve(path.sizes.size());
    for (const Slot slot : path.sizes) sizes.emplace_back(unit_ * values[slot]);
    if (path.shape->dimensions[0].name == "inner_radius" && sizes[0] >= sizes[1]) {
      throw InputError(path.origin,
                       fmt::format("inner_radius is {:g}, and must be less than outer_radius, {:g}",
                                   values[path.sizes[0]].val(), values[path.sizes[1]].val()));
    }
    return path.shape->make(sizes);
  }

  [[nodiscard]] std::vector<mec::Branch> branches_at(const Values& values) const {
    std::vector<mec::Branch> branches;
    branches.reserve(paths_.size());
    for (int index = 0; index < std::ssize(paths_); ++index) {
      branches.push_back({tube_at(paths_[index], values), parts_.material(index).at(values),
                          values[paths_[index].ampere_turns]});
    }
    return branches;
  }

  Inputs* inputs_;
  double unit_;
  Parts parts_{"branch"};
  std::vector<Path> paths_;
  std::optional<mec::Network> network_;
  std::vector<Reading> readings_;
};

}  // namespace

ModelKind mec_kind() {
  return {
      "mec",
      "A magnetic equivalent circuit: a nonlinear reluctance network.",
      {{"branches", Key::Type::list, "A list of branches between named nodes.", true},
       {"linear", Key::Type::flag, "Gives each B-H steel the largest permeability of its curve."}},
      {&branch_section()},
      [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
        return std::make_unique<NetworkSimulator>(setting);
      }};
}

}  // namespace fluxmap::study
