#include "study/femm/case_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "core/constants.h"
#include "core/text/spelling.h"
#include "study/femm/bodies.h"
#include "study/femm/circuits.h"
#include "study/femm/direction_text.h"
#include "study/femm/material_text.h"
#include "study/femm/walls.h"
#include "study/input/toml_text.h"

namespace fluxmap::study {
namespace {

/// A lone call brings its own unit.
std::string output_text(const std::string& name, const std::string& formula,
                        std::string_view unit) {
  if (formula.find_first_of("+*") == std::string::npos)
    return fmt::format("{} = \"{}\"\n", name, formula);
  return fmt::format("{} = {{ formula = \"{}\", unit = \"{}\" }}\n", name, formula, unit);
}

class CaseWriter {
 public:
  CaseWriter(const FemmFile& file, const FemmPlan& plan)
      : file_(&file),
        plan_(&plan),
        shapes_(file.header),
        bodies_(bodies_of(plan)),
        result_{{}, plan.notes} {}

  ImportedCase write() {
    for (const int area : bodies_.drawn)
      names_[area] = fresh_name("region", material_name(plan_->areas[area].material));
    add_rotor();
    add_torque();
    for (int circuit = 0; circuit < std::ssize(file_->circuits); ++circuit) add_circuit(circuit);
    for (const auto& [name, group] : bodies_.groups) add_group(name, group);
    std::string regions;
    for (const int area : bodies_.drawn) regions += region_text(area);
    regions += point_regions();
    std::string model = fmt::format("[models.fine]\nkind = \"fem\"\nsymmetry = \"{}\"\n",
                                    plan_->is_planar ? "planar" : "axisymmetric");
    if (plan_->is_planar)
      model += fmt::format("depth = {}\n", shapes_.length(file_->header.number("depth", 1)));
    if (alternates()) {
      parameters_ += fmt::format("f = {}   # Hz\n", file_->header.number("frequency"));
      model += "frequency = \"f\"\n";
      outputs_ += "loss = \"loss()\"\n";
    }
    // A uniform field has no finite energy.
    if (const Point& field = plan_->applied_field;
        norm(field) > 0 && !alternates()) {  // FEMM has no magnets at a frequency
      const auto rounded = [&](double part) {
        return std::abs(part) < 1e-12 * norm(field) ? 0 : part;
      };
      model +=
          fmt::format("applied_field = [{:.9g}, {:.9g}]\n", rounded(field.x), rounded(field.y));
    } else {
      outputs_.insert(0, output_text("energy", "energy()" + wire_energy_, "J"));
    }
    model += walls_text(*file_, *plan_, shapes_, rotor_motion_);
    model += "# A later region covers an earlier one.\nregions = [\n" + regions + "]\n";
    if (!motions_.empty()) model += "\n[models.fine.groups]\n" + motions_;
    std::string text =
        "# Imported from FEMM. To optimise it, put [variables] in place of numbers, and add a "
        "[goal].\n";
    for (const std::string& note : result_.notes) text += fmt::format("# Note: {}.\n", note);
    text += "format = 1\n" + to_toml({.items = {{.kind = ConfigNode::Kind::text,
                                                 .name = "title",
                                                 .text = file_->header.text("comment")}}});
    result_.files["case.toml"] = fmt::format(
        "{}length_unit = "
        "\"{}\"\n\n[parameters]\n{}\n[materials]\n{}\n{}{}\n[models.fine.outputs]\n{}",
        text, shapes_.unit(), parameters_, materials_, model, coils_, outputs_);
    return result_;
  }

 private:
  /// A name that needs no quotes, and that nothing else has.
  std::string fresh_name(const std::string& kind, const std::string& wish) {
    std::string name;
    for (const char letter : lower_case(wish.substr(0, 40))) {
      const bool is_plain = std::isalnum(static_cast<unsigned char>(letter)) != 0;
      if (is_plain || (!name.empty() && name.back() != '_')) name += is_plain ? letter : '_';
    }
    if (name.ends_with('_')) name.pop_back();
    if (name.empty() || std::isdigit(name.front()) != 0 || name.starts_with("group") ||
        name == "rotor")
      name = kind + "_" + name;
    std::string fresh = name;
    for (int copy = 2; !taken_.emplace(kind, fresh).second; ++copy)
      fresh = fmt::format("{}_{}", name, copy);
    return fresh;
  }

  std::string material_name(const FemmFile::Record* material) {
    if (material == nullptr) return "air";
    std::string& name = material_names_[material];
    if (!name.empty()) return name;
    name = fresh_name("material", material->text("blockname"));
    const MaterialText text =
        material_text(*material, name, alternates(), shapes_.metres() / shapes_.scale());
    materials_ += text.entry;
    if (!text.table.empty()) result_.files[name + ".csv"] = text.table;
    return name;
  }

  [[nodiscard]] bool alternates() const { return file_->header.number("frequency") != 0; }
  [[nodiscard]] bool is_sector() const { return plan_->gap && !plan_->gap->is_whole(); }
  [[nodiscard]] bool flips(int area) const {
    return is_sector() && plan_->gap->is_antiperiodic && bodies_.turns(area);
  }
  [[nodiscard]] std::string rotor_angle() const {
    if (is_sector()) return "step";
    return plan_->gap || !is_periodic(*plan_) ? "angle" : "";
  }

  void add_rotor() {
    // A sector's boundary can follow a rotor only along an air gap element.
    if (!plan_->gap && (!bodies_.has_rotor() || is_periodic(*plan_))) return;
    parameters_ += fmt::format("angle = {:.12g}   # of the rotor, in degrees\n",
                               plan_->gap ? plan_->gap->angle : 0);
    if (is_sector()) {
      parameters_ += fmt::format(
          "# A turn by a whole sector brings the rotor back{0}.\nflips = "
          "\"round(angle/{1})\"\nstep = \"angle - {1}*flips\"\n",
          plan_->gap->is_antiperiodic ? ", with its sources reversed" : "", plan_->gap->sector);
    }
    const Point centre = plan_->gap ? plan_->gap->centre : Point{};
    const std::string pivot = norm(centre) > 0 ? fmt::format(", {}, {}", shapes_.length(centre.x),
                                                             shapes_.length(centre.y))
                                               : "";
    rotor_motion_ =
        fmt::format(fmt::runtime(pivot.empty() ? R"(rotate = "{}"{})" : R"(rotate = ["{}"{}])"),
                    rotor_angle(), pivot);
  }

  void add_torque() {
    const Point centre = plan_->gap ? plan_->gap->centre : Point{};
    std::vector<std::string> groups;
    for (const auto& [name, group] : bodies_.groups) {
      if (group.is_rotor) groups.push_back(name);
    }
    if (groups.empty()) return;
    const std::string body = fmt::format("{}", fmt::join(groups, ", "));
    std::string torque = fmt::format("torque({})", body);
    if (norm(centre) > 0)
      torque = fmt::format("({0} - ({2:.12g})*force_y({1}) + ({3:.12g})*force_x({1}))", torque,
                           body, centre.x * shapes_.metres(), centre.y * shapes_.metres());
    if (is_sector()) torque = fmt::format("{:.0f}*{}", 360 / plan_->gap->sector, torque);
    outputs_ += output_text("torque_rotor", torque, "N m");
  }

  void add_circuit(int index) {
    const FemmFile::Record& circuit = file_->circuits[index];
    const std::vector<CircuitSide> sides = sides_of(index, *file_, *plan_, shapes_.metres());
    if (sides.empty()) return;
    const std::string name = fresh_name("circuit", circuit.text("circuitname"));
    const auto [current, phase] =
        source_of(circuit.number("totalamps_re"), circuit.number("totalamps_im"));
    parameters_ += fmt::format("I_{} = {:.12g}   # A\n", name, current);
    std::vector<std::string> coils;
    for (const bool is_solid : {false, true}) {
      std::vector<CircuitSide> own;
      std::ranges::copy_if(sides, std::back_inserter(own),
                           [&](const CircuitSide& side) { return side.is_solid == is_solid; });
      if (!own.empty()) coils.push_back(add_coil(name, own, phase));
    }
    std::vector<std::string> linkages;
    linkages.reserve(coils.size() + 1);
    for (const std::string& coil : coils) linkages.push_back(fmt::format("flux_linkage({})", coil));
    double inductance = 0;
    for (const CircuitSide& side : sides) inductance += side.wire_inductance;
    if (inductance > 0) {
      parameters_ += fmt::format(
          "L_{} = {:.5g}   # H, of the field round its single wires, as drawn\n", name, inductance);
      linkages.push_back(alternates() ? fmt::format("L_{}*current({})", name, coils.front())
                                      : fmt::format("L_{0}*I_{0}", name));
      wire_energy_ += fmt::format(" + L_{0}*I_{0}^2/{1}", name, alternates() ? 4 : 2);
    }
    outputs_ += output_text(
        "linkage_" + name,
        fmt::format(fmt::runtime(alternates() ? "mag({})" : "{}"), fmt::join(linkages, " + ")),
        "Wb");
    if (alternates() && current != 0) add_impedance(name, coils, inductance > 0);
  }

  /// The amplitude and the phase in degrees. At 0 Hz the imaginary part does nothing.
  [[nodiscard]] std::pair<double, double> source_of(double real, double imag) const {
    if (!alternates() || imag == 0) return {real, 0};
    return {std::hypot(real, imag), std::atan2(imag, real) * 180 / pi};
  }

  void add_impedance(const std::string& circuit, const std::vector<std::string>& coils,
                     bool has_wire_field) {
    const auto sum_of = [&](std::string_view call) {
      std::string sum;
      for (const std::string& coil : coils)
        sum += fmt::format("{}{}({})", sum.empty() ? "" : " + ", call, coil);
      return sum;
    };
    outputs_ += output_text("resistance_" + circuit, sum_of("resistance"), "ohm");
    outputs_ += output_text("inductance_" + circuit,
                            sum_of("inductance") + (has_wire_field ? " + L_" + circuit : ""), "H");
  }

  /// A region's own current, and how it conducts.
  std::string current_text(int index) {
    const FemmFile::Record* material = plan_->areas[index].material;
    // As in FEMM, a circuit's current rules over the material's.
    if (windings_.contains(index)) return windings_.at(index);
    if (material == nullptr) return "";
    const auto [density, phase] =
        source_of(1e6 * material->number("j_re"), 1e6 * material->number("j_im"));
    const bool conducts = alternates() && material->number("sigma") > 0;
    const bool is_solid = conducts && !has_wires(*material) && material->number("d_lam") == 0;
    if (density == 0 && is_solid) return plan_->is_planar ? R"(, net_current = "free")" : "";
    if (density == 0 && !(conducts && has_wires(*material))) return "";
    if (is_solid) {
      result_.notes.push_back(
          fmt::format("'{}' is stranded here, while FEMM adds eddy currents to its current "
                      "density. For those, make it a coil with solid = true",
                      names_.at(index)));
    }
    const std::string size =
        fmt::format(fmt::runtime(flips(index) ? "\"{:.12g}*cos(pi*flips)\"" : "{:.12g}"), density);
    return fmt::format(", current_density = {}{}", size,
                       phase != 0 ? fmt::format(", phase = {:.12g}", phase) : "");
  }

  /// Returns its name.
  std::string add_coil(const std::string& circuit, const std::vector<CircuitSide>& sides,
                       double phase) {
    std::string name = fresh_name("region", circuit);
    const double turns = std::abs(sides.front().turns);
    const bool is_even = turns > 0 && std::ranges::all_of(sides, [&](const CircuitSide& side) {
                           return std::abs(side.turns) == turns;
                         });
    std::vector<std::string> regions;
    std::set<std::pair<double, double>> wires;
    for (const CircuitSide& side : sides) {
      regions.push_back(fmt::format("\"{}{}\"", side.turns < 0 ? "-" : "", names_.at(side.area)));
      const double own = is_even ? 1 : std::abs(side.turns);
      std::string& text = windings_[side.area];
      if (flips(side.area))
        text = fmt::format(", turns = \"{:.12g}*cos(pi*flips)\"", own);
      else if (!is_even)
        text = fmt::format(", turns = {:.12g}", own);
      wires.emplace(side.wire, side.strands);
    }
    coils_ += fmt::format("\n[models.fine.coils.{}]\nregions = [{}]\ncurrent = \"I_{}\"\n", name,
                          fmt::join(regions, ", "), circuit);
    if (is_even) coils_ += fmt::format("turns = {:.12g}\n", turns);
    if (phase != 0) coils_ += fmt::format("phase = {:.12g}\n", phase);
    if (sides.front().is_solid) coils_ += "solid = true\n";
    if (sides.front().is_parallel) coils_ += "parallel = true\n";
    if (const auto& [wire, strands] = *wires.begin(); wires.size() == 1 && wire > 0) {
      coils_ += fmt::format("wire = {}\n", shapes_.length(wire / shapes_.metres()));
      if (strands > 1) coils_ += fmt::format("strands = {}\n", strands);
    } else if (!sides.front().is_solid) {
      add_resistance(name, sides);
    }
    return name;
  }

  /// Of a coil that is not wound of one kind of wire.
  void add_resistance(const std::string& coil, const std::vector<CircuitSide>& sides) {
    double resistance = 0;
    for (const CircuitSide& side : sides) resistance += side.resistance;
    if (resistance > 0) coils_ += fmt::format("resistance = {:.6g}   # as drawn\n", resistance);
    if (alternates() && std::ranges::any_of(sides, [](const CircuitSide& side) {
          return side.wire_inductance > 0;
        })) {
      result_.notes.push_back(
          fmt::format("the coil '{}' has several kinds of wire, so it keeps its resistance at 0 "
                      "Hz, without FEMM's skin and proximity losses",
                      coil));
    }
  }

  void add_group(const std::string& name, const FemmBodies::Group& group) {
    const auto has_formula = [&](int area) {
      return bodies_.group_of[area] == name && plan_->areas[area].label != nullptr &&
             !plan_->areas[area].label->quoted.empty();
    };
    const std::string_view axes = plan_->is_planar ? "xy" : "y";
    if (group.is_rotor && !rotor_motion_.empty()) {
      motions_ += fmt::format("{} = {{ {} }}\n", name, rotor_motion_);
    } else if (!is_periodic(*plan_) && std::ranges::none_of(bodies_.drawn, has_formula)) {
      for (const char axis : axes)
        parameters_ += fmt::format("{}_{} = 0   # moves it\n", axis, name);
      motions_ += fmt::format("{0} = {{ move = [{1}, \"y_{0}\"] }}\n", name,
                              plan_->is_planar ? fmt::format("\"x_{}\"", name) : "0");
    }
    if (name == "rotor" || (bodies_.has_rotor() && (plan_->gap || is_periodic(*plan_)))) return;
    std::string forces;
    const char* mark = group.is_in_contact ? "# " : "";
    for (const char axis : axes)
      forces += fmt::format("{2}force_{0}_{1} = \"force_{0}({1})\"\n", axis, name, mark);
    if (plan_->is_planar && !group.is_rotor && (is_periodic(*plan_) || group.surrounds_origin))
      forces += fmt::format("{1}torque_{0} = \"torque({0})\"\n", name, mark);
    outputs_ += forces;
    if (group.is_in_contact) {
      result_.notes.push_back(fmt::format(
          "force_{}_{} is left out, as a comment, since the group touches other magnetic parts. "
          "Take it in for the force at contact",
          axes.front(), name));
    }
  }

  std::string region_text(int index) {
    const FemmPlan::Area& area = plan_->areas[index];
    std::string text = fmt::format(R"(  {{ name = "{}", material = "{}")", names_.at(index),
                                   material_name(area.material));
    if (!bodies_.group_of[index].empty())
      text += fmt::format(R"(, group = "{}")", bodies_.group_of[index]);
    const auto property = [&](const char* key) {
      return area.material != nullptr ? area.material->number(key) : 0;
    };
    if (property("h_c") != 0 && !alternates()) {
      if (plan_->gap && norm(plan_->gap->centre) > 0 && bodies_.turns(index) &&
          !area.label->quoted.empty())
        throw InputError(area.label->origin,
                         "a formula for the direction turns with a rotor only about the origin. "
                         "Move the machine there");
      text += ", magnetization = " + direction_text(*area.label,
                                                    {bodies_.turns(index) ? rotor_angle() : "",
                                                     flips(index), property("h_c") < 0},
                                                    shapes_.scale());
    }
    text += current_text(index);
    return text + ", " + shapes_.polygon(plan_->points, area.loop) + " },\n";
  }

  /// A field has no limit at a point, so neither a current nor a potential can stay there.
  std::string point_regions() {
    std::string text;
    for (const FemmFile::Row& point : file_->points) {
      const int index = point.index(2, 0, file_->point_properties.size(), "point property");
      const Point place{point.at(0), point.at(1)};
      if (index == 0) continue;
      const double current = file_->point_properties[index - 1].number("i_re");
      if (current == 0) {
        if (!plan_->edges.empty())
          result_.notes.push_back(
              fmt::format("the potential at the point of line {} is left free, since one point "
                          "only sets its level",
                          point.origin.line));
        continue;
      }
      double clearance = HUGE_VAL;
      for (const Point& other : plan_->points) {
        if (norm(other - place) > 0) clearance = std::min(clearance, norm(other - place));
      }
      text += fmt::format("  {{ name = \"{}\", ampere_turns = {}, circle = [{}, {}, {}] }},\n",
                          fresh_name("region", "point"), current, shapes_.length(place.x),
                          shapes_.length(place.y), shapes_.length(clearance / 100));
      result_.notes.push_back(fmt::format(
          "the point current of line {} became a thin wire, on whose radius the energy depends",
          point.origin.line));
    }
    return text;
  }

  const FemmFile* file_;
  const FemmPlan* plan_;
  ShapeText shapes_;
  FemmBodies bodies_;
  ImportedCase result_;
  std::string parameters_, materials_, motions_, coils_, outputs_, rotor_motion_, wire_energy_;
  std::set<std::pair<std::string, std::string>> taken_;
  std::map<const FemmFile::Record*, std::string> material_names_;
  std::map<int, std::string> names_, windings_;  // by area
};

}  // namespace

ImportedCase case_text(const FemmFile& file, const FemmPlan& plan) {
  return CaseWriter(file, plan).write();
}

}  // namespace fluxmap::study
