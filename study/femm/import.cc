#include "study/femm/import.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "core/text/spelling.h"
#include "study/femm/plan.h"
#include "study/femm/walls.h"
#include "study/input/toml_text.h"

namespace fluxmap::study {
namespace {

using Record = FemmFile::Record;

void refuse_unless_zero(const Record& record, std::initializer_list<const char*> keys,
                        const std::string& what) {
  for (const char* key : keys) {
    if (record.number(key) != 0)
      record.refuse(key, what + " cannot be imported: fields are static. Set it to 0 in FEMM");
  }
}

bool has_wires(const Record& material) { return material.number("lamtype") > 2; }

void check_material(const Record& material) {
  refuse_unless_zero(material, {"phi_h", "phi_hx", "phi_hy"}, "hysteresis");
  refuse_unless_zero(material, {"j_im"}, "an alternating current");
  const double fill = material.number("lamfill", 1);
  if (!has_wires(material) && !(fill > 0 && fill <= 1))
    material.refuse("lamfill", "the fill factor must be above 0 and at most 1");
  if (!has_wires(material) && material.number("lamtype") != 0 && fill != 1)
    material.refuse(
        "lamtype",
        "sheets on edge are anisotropic, which cannot be imported. Lay them in the plane");
  if (material.curve.empty() && material.number("mu_x", 1) != material.number("mu_y", 1))
    material.refuse("mu_y",
                    "an anisotropic material cannot be imported. Make both permeabilities equal");
  if (material.curve.empty() && !(material.number("mu_x", 1) > 0))
    material.refuse("mu_x", "the permeability must be positive");
  if (!material.curve.empty() && material.number("h_c") != 0)
    material.refuse(
        "h_c", "a magnet with a B-H curve cannot be imported. Give it its recoil permeability");
}

class Importer {
 public:
  explicit Importer(const FemmFile& file)
      : file_(&file),
        text_(file.header),
        is_planar_(lower_case(file.header.text("problemtype")) != "axisymmetric"),
        plan_(plan_of(file)) {}

  ImportedCase make_case() {
    std::string regions;
    for (const FemmPlan::Area& area : plan_.areas) regions += region_text(area);
    const std::string model = fmt::format(
        "[models.fine]\nkind = \"fem\"\nsymmetry = \"{}\"\n{}{}# A later region covers an earlier "
        "one.\nregions = [\n{}]\n",
        is_planar_ ? "planar" : "axisymmetric",
        is_planar_ ? fmt::format("depth = {}\n", text_.length(file_->header.number("depth", 1)))
                   : "",
        walls_text(*file_, plan_, text_), regions);
    std::string text =
        "# Imported from FEMM. To optimise it, put [variables] in place of numbers, and add a "
        "[goal].\n";
    for (const std::string& note : result_.notes) text += "# Note: " + note + ".\n";
    text += "format = 1\n" + to_toml({.items = {{.kind = ConfigNode::Kind::text,
                                                 .name = "title",
                                                 .text = file_->header.text("comment")}}});
    result_.files["case.toml"] = fmt::format(
        "{}length_unit = "
        "\"{}\"\n\n[parameters]\n{}\n[materials]\n{}\n{}\n[models.fine.outputs]\n{}",
        text, text_.unit(), parameters_, materials_, model, outputs_text());
    return result_;
  }

 private:
  struct Winding {
    std::string name;
    /// Those with positive turns come first, since the first sets the sense.
    std::vector<std::string> regions{};
  };

  /// A name that needs no quotes, and that nothing else has.
  std::string fresh_name(const std::string& kind, const std::string& wish) {
    std::string name;
    for (const char letter : lower_case(wish.substr(0, 40))) {
      const bool is_plain = std::isalnum(static_cast<unsigned char>(letter)) != 0;
      if (is_plain || (!name.empty() && name.back() != '_')) name += is_plain ? letter : '_';
    }
    if (name.ends_with('_')) name.pop_back();
    if (name.empty() || std::isdigit(name.front()) != 0 || name.starts_with("group"))
      name = kind + "_" + name;
    std::string fresh = name;
    for (int copy = 2; !taken_.emplace(kind, fresh).second; ++copy)
      fresh = fmt::format("{}_{}", name, copy);
    return fresh;
  }

  const std::string& material_name(const Record& material) {
    std::string& name = material_names_[&material];
    if (!name.empty()) return name;
    check_material(material);
    name = fresh_name("material", material.text("blockname"));
    // Sheets and the air between them carry the flux side by side.
    const double fill = has_wires(material) ? 1 : material.number("lamfill", 1);
    if (material.curve.empty()) {
      const double permeability = fill * material.number("mu_x", 1) + (1 - fill);
      const double remanence = mu0 * permeability * material.number("h_c");
      materials_ +=
          fmt::format("{} = {{ mu_r = {:.12g}{} }}\n", name, permeability,
                      remanence != 0 ? fmt::format(", remanence = {:.12g}", remanence) : "");
      return name;
    }
    std::string& table = result_.files[name + ".csv"] = "H (A/m),B (T)\n";
    for (const auto& [field, flux_density] : material.curve)
      table += fmt::format("{},{:.12g}\n", field, fill * flux_density + (1 - fill) * mu0 * field);
    try {
      static_cast<void>(parse_bh_table(table, ""));
    } catch (const InputError& error) {
      material.refuse("bhpoints", error.cause());
    }
    materials_ += fmt::format("{0} = {{ bh = \"{0}.csv\" }}\n", name);
    return name;
  }

  std::string current_text(const FemmFile::Row& label, const Record& material,
                           const std::string& region) {
    const int index = label.index(4, 0, file_->circuits.size(), "circuit");
    const double density = 1e6 * material.number("j_re");
    if (index == 0) return density != 0 ? fmt::format(", current_density = {}", density) : "";
    if (density != 0)
      material.refuse("j_re",
                      "a region in a circuit cannot have a current density too. Set it to 0");
    const Record& circuit = file_->circuits[index - 1];
    refuse_unless_zero(circuit, {"totalamps_im"}, "an alternating current");
    const bool is_series = circuit.number("circuittype") == 1;
    Winding& winding = windings_[index];
    if (winding.name.empty()) {
      winding.name = fresh_name("circuit", circuit.text("circuitname"));
      parameters_ += fmt::format("I_{} = {}   # A\n", winding.name, circuit.number("totalamps_re"));
    } else if (!is_series) {
      circuit.refuse(
          "circuittype",
          "regions in parallel cannot be imported. Give each a series circuit of its own");
    }
    const double turns = is_series ? label.at(7, 1) : 1;
    winding.regions.insert(turns > 0 ? winding.regions.begin() : winding.regions.end(), region);
    if (!is_planar_ && std::abs(turns) == 1 && !has_wires(material) &&
        material.number("sigma") != 0) {
      result_.notes.push_back(fmt::format(
          "the current in '{}' is spread evenly, while in a solid ring it falls with the radius",
          region));
    }
    return fmt::format(R"(, turns = {0}, ampere_turns = "{0}*I_{1}")", turns, winding.name);
  }

  std::string region_text(const FemmPlan::Area& area) {
    const FemmFile::Row& label = *area.label;
    const Record& material =
        file_->materials[label.index(2, 1, file_->materials.size(), "material") - 1];
    if ((label.index(8, 0, 255, "flag") & 1) != 0)
      throw InputError(label.origin,
                       "an exterior region cannot be imported. Use the open boundary builder");
    const std::string name = fresh_name("region", material_name(material));
    std::string text =
        fmt::format(R"(  {{ name = "{}", material = "{}")", name, material_name(material));
    if (const int group = label.index(6, 0, 1'000'000'000, "group"); group != 0) {
      groups_.insert(group);
      text += fmt::format(", group = \"group{}\"", group);
    }
    if (material.number("h_c") != 0) {
      if (!label.quoted.empty())
        throw InputError(label.origin,
                         "a formula for the magnetisation cannot be imported. Cut the magnet into "
                         "pieces with an angle each");
      text +=
          fmt::format(", magnetization = [\"cos({0}*pi/180)\", \"sin({0}*pi/180)\"]", label.at(5));
    }
    return text + current_text(label, material, name) + ", " +
           text_.polygon(plan_.points, area.loop) + " },\n";
  }

  [[nodiscard]] std::string outputs_text() const {
    std::string text = "energy = \"energy()\"\n";
    for (const auto& [index, winding] : windings_)
      text += fmt::format("linkage_{} = \"flux_linkage({})\"\n", winding.name,
                          fmt::join(winding.regions, ", "));
    for (const int group : groups_) {
      for (const char axis : std::string_view(is_planar_ ? "xy" : "y"))
        text += fmt::format("force_{0}_group{1} = \"force_{0}(group{1})\"\n", axis, group);
      if (is_planar_ && is_periodic(plan_))
        text += fmt::format("torque_group{0} = \"torque(group{0})\"\n", group);
    }
    return text;
  }

  const FemmFile* file_;
  ShapeText text_;
  bool is_planar_;
  FemmPlan plan_;
  ImportedCase result_;
  std::string parameters_, materials_;
  std::set<std::pair<std::string, std::string>> taken_;
  std::map<const Record*, std::string> material_names_;
  std::map<int, Winding> windings_;  // by circuit
  std::set<int> groups_;
};

}  // namespace

ImportedCase import_femm(const std::string& text, const std::string& file) {
  const FemmFile model = parse_femm(text, file);
  refuse_unless_zero(model.header, {"frequency"}, "an AC problem");
  if (!model.header.text("prevsoln").empty())
    model.header.refuse(
        "prevsoln",
        "a problem that builds on an earlier solution cannot be imported. Clear that field");
  return Importer(model).make_case();
}

}  // namespace fluxmap::study
