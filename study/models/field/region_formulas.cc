#include "study/models/field/region_formulas.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace fluxmap::study {
namespace {

/// Raises each name in the formula a little, by another amount for each, and lists the names.
Expression nudged_names(Expression formula, const Scope& scope, std::set<std::string>& names) {
  for (Expression& argument : formula.arguments)
    argument = nudged_names(std::move(argument), scope, names);
  if (formula.kind != Expression::Kind::name || formula.text == "pi" || formula.text == "mu0" ||
      scope.is_local(formula.text))
    return formula;
  names.insert(formula.text);
  double letters = 0;
  for (const char letter : formula.text) letters = std::fmod(31 * letters + letter, 997);
  return {Expression::Kind::call,
          "+",
          0,
          {formula, constant_formula(1e-9 * (1000 + letters), {}).root}};
}

void refuse_outside_3d(const ConfigNode* entry) {
  if (entry != nullptr)
    entry->refuse("only a model with symmetry = \"3d\" takes this key. Remove it, or set that");
}

}  // namespace

std::vector<Key> with_shape_keys(std::vector<Key> keys) {
  for (const std::vector<Key>& more :
       {Shape::keys(), {Shape::corner_radius_key()}, SolidShape::keys(), RigidMotion::keys()})
    keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

void refuse_solid_keys(const Table& table) {
  for (const Key& key : SolidShape::keys()) refuse_outside_3d(table.find(key.name));
}

const TableSchema& RegionFormulas::section() {
  using enum Key::Type;
  static const TableSchema section = [] {
    TableSchema result{
        "A region",
        with_shape_keys(
            {{"name", text, "What outputs call it.", true},
             {"group", text,
              "A name by which outputs can call, and `groups` can move, all regions that share "
              "it."},
             {"repeat", table,
              "`{ k = 8 }` makes eight copies, with `k` from 0 to 7 in the region's formulas. The "
              "name "
              "means all of them."},
             {"physical", any,
              "In place of a shape: the name or number of a physical group, a layer or a solid of "
              "the "
              "`geometry`. Default: the region's name."},
             {"inside", list,
              "In place of `physical`: a point within that part of the `geometry`."},
             {"material", text, "One of `[materials]`, or a built-in one. Default: air."},
             {"magnetization", any,
              "`[x, y]`, or `[x, y, z]` in 3-D: the direction of a magnet's remanence, which "
              "rotates "
              "with "
              "the region. Or `{ angle = formula }`: in degrees from +x, of each point's `theta`, "
              "`x` "
              "and `y` where the region finally lies."},
             {"current_density", formula,
              "In A/m^2; positive is +z in the plane and +phi about the axis. In 3-D it drives the "
              "flux along +x, +y or +z through the bore."},
             {"ampere_turns", formula,
              "In place of `current_density`: the whole current, spread evenly."},
             {"turns", formula,
              "Multiplies `flux_linkage`, or the turns of its coil; negative for a return side. "
              "Default 1."},
             {"winding", formula,
              "3-D. Makes a coil this thick, whose bore is the extruded `rectangle` or "
              "`circle`."}})};
    std::ranges::move(InductionFormulas::keys(), std::back_inserter(result.keys));
    return result;
  }();
  return section;
}

RegionFormulas::RegionFormulas(const Table& table, const Context& context)
    : name_(table["name"].text),
      origin_(table.entry().origin),
      symmetry_(context.symmetry),
      material_(context.material),
      shape_(read_shape(table, context)),
      turns_(context.inputs.add_or(table.find("turns"), 1)),
      induction_(table, context.induced, symmetry_, context.inputs) {
  motions_.emplace_back(table, symmetry_ == fem::Symmetry::solid, context.inputs);
  if (context.group != nullptr) motions_.push_back(*context.group);
  std::erase_if(motions_, [](const RigidMotion& motion) { return !motion.is_given(); });
  given_.material = table.find("material") != nullptr;
  given_.turns = table.find("turns") != nullptr || table.find("winding") != nullptr;
  given_.shape = !std::holds_alternative<int>(shape_);
  read_magnetization(table, context.inputs);
  read_current(table, context);
  if (symmetry_ == fem::Symmetry::solid) {
    read_winding(table, context);
  } else {
    refuse_outside_3d(table.find("winding"));
  }
}

RegionFormulas::AnyShape RegionFormulas::read_shape(const Table& table, const Context& context) {
  const ConfigNode* claim = table.at_most_one_of({"physical", "inside"});
  if (claim != nullptr && context.geometry == nullptr)
    claim->refuse("there is no file to take it from. Add geometry = \"FILE.geo\" to the model");
  std::vector<Key> keys = with_shape_keys({});
  keys.resize(keys.size() - RigidMotion::keys().size());
  const auto drawn =
      std::ranges::find_if(keys, [&](const Key& key) { return table.find(key.name) != nullptr; });
  if (context.geometry != nullptr && drawn == keys.end())
    return context.geometry->claim(claim != nullptr ? *claim : table["name"], context.inputs);
  if (claim != nullptr) {
    table[drawn->name].refuse(
        fmt::format("the region has its shape from `{}`. Remove one of the two", claim->name));
  }
  if (context.symmetry == fem::Symmetry::solid)
    return SolidShape(table, context.inputs, context.accuracy);
  refuse_solid_keys(table);
  return Shape(table, context.inputs, context.accuracy);
}

void RegionFormulas::read_magnetization(const Table& table, Inputs& inputs) {
  const ConfigNode* direction = table.find("magnetization");
  const bool is_solid = symmetry_ == fem::Symmetry::solid;
  if (material_.is_magnet && direction == nullptr) {
    table.entry().refuse(
        fmt::format("its material is a magnet, so it needs a direction, such as magnetization = {}",
                    is_solid ? "[0, 0, 1]" : "[0, 1]"));
  }
  if (direction == nullptr) return;
  if (!material_.is_magnet)
    direction->refuse("the region's material is no magnet. Give it one that has a `remanence`");
  if (direction->kind == ConfigNode::Kind::table) {
    static const TableSchema section{"",
                                     {{"angle", Key::Type::formula, "In degrees from +x.", true}}};
    std::vector<std::string> arguments{"x", "y", "theta"};
    // A name that the case defines goes first.
    for (std::string& name : arguments) name = inputs.scope().defines(name) ? "" : name;
    angle_ = std::make_shared<OpenFormula>(Table(*direction, section)["angle"].as_formula(),
                                           inputs.scope(), arguments);
    for (const Slot slot : angle_->inputs()) inputs.add_slot(slot, direction->origin);
    return;
  }
  magnetization_ = is_solid ? inputs.add_list(*direction, 3, "[x, y, z]")
                            : inputs.add_list(*direction, 2, "[x, y]");
}

void RegionFormulas::read_current(const Table& table, const Context& context) {
  Inputs& inputs = context.inputs;
  const ConfigNode* current = table.at_most_one_of({"current_density", "ampere_turns"});
  current_ = inputs.add_or(current, 0);
  given_.current = current != nullptr || context.is_in_coil;
  if (current == nullptr) return;
  if (context.is_in_coil)
    current->refuse("the region has its current from a coil. Remove this key");
  current_is_total_ = current->name == "ampere_turns";
  std::set<std::string> names;
  const Expression nudged = nudged_names(current->as_formula().root, inputs.scope(), names);
  incipient_current_ = inputs.scope().compile_input(nudged, current->origin);
  drive_ = fmt::format("({})", fmt::join(names, ","));
  inputs.question(table.find("current_density"), current_, 1e-3, 1e3,
                  "this is a very small current density. Give it in A/m^2, as 4e6 for 4 A/mm^2");
}

void RegionFormulas::read_winding(const Table& table, const Context& context) {
  const ConfigNode* winding = table.find("winding");
  const auto* shape = std::get_if<SolidShape>(&shape_);
  is_coil_ = given_.current || given_.turns;
  if (!is_coil_) return;
  if (winding != nullptr) {
    if (shape == nullptr || !shape->can_be_bore())
      winding->refuse("a coil's bore is a `rectangle` or a `circle`, with x, y or z = [from, to]");
    thickness_ = context.inputs.add(*winding, Inputs::Rule::positive);
  } else if (shape == nullptr || !shape->can_be_winding()) {
    const ConfigNode* blamed = table.at_most_one_of({"current_density", "ampere_turns"});
    if (blamed == nullptr) blamed = given_.turns ? table.find("turns") : &table.entry();
    blamed->refuse(
        "in 3-D a current needs a way round. Draw the coil's bore as an extruded `rectangle` or "
        "`circle`, and give the thickness of its `winding`; or revolve a `rectangle`");
  }
  if (material_.is_magnetic)
    table["material"].refuse("a winding cannot be magnetic. Draw the core as a region of its own");
}

std::vector<fem::RegionPiece> RegionFormulas::pieces_at(const Values& values,
                                                        double& fit_error) const {
  std::vector<fem::RegionPiece> pieces;
  if (const auto* shape = std::get_if<Shape>(&shape_)) {
    for (Outline& outline : shape->at(values, fit_error))
      pieces.push_back({{std::move(outline), {}}});
  } else {
    for (Prism& prism : std::get<SolidShape>(shape_).at(values, fit_error))
      pieces.push_back({std::move(prism)});
  }
  return pieces;
}

void RegionFormulas::place(fem::RegionPiece& piece, const Frame<Dual>& frame) const {
  Prism& prism = piece.prism;
  if (symmetry_ == fem::Symmetry::solid) {
    if (!motions_.empty())
      move_solid(prism, frame, std::ranges::any_of(motions_, &RigidMotion::rotates));
    return;
  }
  if (!motions_.empty()) prism.outline = prism.outline.moved(frame);
  if (symmetry_ != fem::Symmetry::axisymmetric) return;
  if (const auto* shape = std::get_if<Shape>(&shape_)) return shape->check_radius(prism.outline);
  if (const Box& box = prism.outline.box(); box.low.x < -1e-7 * box.diagonal()) {
    throw InputError(origin_,
                     fmt::format("the group reaches to x = {:g}, a negative radius. About an axis, "
                                 "draw only the half with x >= 0",
                                 box.low.x));
  }
}

void RegionFormulas::magnetize(const Values& values, const Frame<Dual>& frame,
                               fem::Region& region) const {
  if (angle_) {
    std::vector<Dual> inputs;
    for (const Slot slot : angle_->inputs()) inputs.push_back(values[slot]);
    const Point3 somewhere = region.box().high;
    const fem::DirectionField field{angle_, std::move(inputs)};
    const Dual angle = field.radians_at({somewhere.x, somewhere.y});
    if (!is_finite(angle))
      throw InputError(origin_, "the angle of the magnetization has no finite value");
    region.magnetization = {cos(angle), sin(angle), 0.0};
    if (angle_->varies()) region.direction_field = field;
  }
  if (magnetization_.empty()) return;
  const MovingPoint3 direction = frame.rotated(vector_of(magnetization_, values));
  if (norm(place_of(direction)) == 0)
    throw InputError(origin_,
                     "the magnetization is zero, and so has no direction. Make a component 1");
  region.magnetization = Dual(1 / sqrt(dot(direction, direction))) * direction;
}

fem::Region RegionFormulas::at(const Values& values,
                               std::span<const std::vector<fem::RegionPiece>> claimed,
                               double& fit_error) const {
  Frame<Dual> frame;
  for (const RigidMotion& motion : motions_) frame = motion.at(values).after(frame);
  std::vector<fem::RegionPiece> pieces;
  std::optional<fem::Winding> winding;
  if (is_coil_) {
    auto [bore, own] = std::get<SolidShape>(shape_).coil_at(values, thickness_);
    winding = std::move(own);
    pieces.push_back({std::move(bore)});
  } else {
    pieces = given_.shape ? pieces_at(values, fit_error) : claimed[std::get<int>(shape_)];
  }
  for (fem::RegionPiece& piece : pieces) place(piece, frame);
  Prism& first = pieces.front().prism;
  if (winding && first.extrusion.is_plain()) {
    winding->low += across(frame.shift, first.extrusion.axis);
    winding->high += across(frame.shift, first.extrusion.axis);
  }
  fem::Region region{name_,
                     std::move(first.outline),
                     origin_,
                     material_.at(values),
                     {},
                     values[current_],
                     current_is_total_,
                     values[turns_],
                     first.extrusion,
                     winding};
  region.extra_pieces.assign(pieces.begin() + 1, pieces.end());
  region.incipient_current = incipient_current_ ? values[*incipient_current_].val() : 0;
  region.drive = drive_;
  region.induction = induction_.at(values);
  magnetize(values, frame, region);
  return region;
}

}  // namespace fluxmap::study
