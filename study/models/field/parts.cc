#include "study/models/field/parts.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/text/spelling.h"

namespace fluxmap::study {

void Parts::check_room(const Origin& origin) const {
  constexpr std::size_t max_parts = 2000;
  if (names_.size() == max_parts)
    throw InputError(origin, fmt::format("a model may have {} parts at most", max_parts));
}

void Parts::add(const ConfigNode& name, MaterialSlots material, const ConfigNode* group) {
  check_room(name.origin);
  if (group != nullptr && std::ranges::count(names_, group->text) > 0)
    group->refuse(fmt::format("a {} has this name. Rename the group", noun_));
  if (std::ranges::count(names_, name.text) + std::ranges::count(groups_, name.text) > 0) {
    name.refuse(fmt::format("an earlier {} is named '{}' too. Rename one", noun_, name.text));
  }
  names_.push_back(name.text);
  groups_.push_back(group != nullptr ? group->text : name.text);
  materials_.push_back(std::move(material));
}

void Parts::add_copy(const Origin& origin) {
  check_room(origin);
  names_.push_back(names_.back());
  groups_.push_back(groups_.back());
  materials_.push_back(materials_.back());
}

std::vector<int> Parts::with_name(const std::string& name) const {
  std::vector<int> parts;
  for (int part = 0; part < std::ssize(names_); ++part) {
    if (names_[part] == name || groups_[part] == name) parts.push_back(part);
  }
  return parts.empty() && aliases_.contains(name) ? aliases_.at(name) : parts;
}

bool Parts::is_part(const Expression& argument) const {
  return argument.kind == Expression::Kind::name && !with_name(argument.text).empty();
}

std::vector<int> Parts::named(const Expression& call, std::span<const Expression> arguments,
                              const Origin& origin) const {
  std::vector<int> parts;
  for (const Expression& argument : arguments) {
    if (argument.kind != Expression::Kind::name) {
      throw InputError(origin, fmt::format("{} takes the name of a {}. Put a name with a dash or a "
                                           "space in single quotes",
                                           call.text, noun_));
    }
    if (!is_part(argument)) {
      throw InputError(origin, fmt::format("there is no {} '{}'. {}", noun_, argument.text,
                                           suggest(argument.text, names_)));
    }
    for (const int part : with_name(argument.text)) {
      if (std::ranges::count(parts, part) == 0) parts.push_back(part);
    }
  }
  return parts;
}

std::vector<int> Parts::all() const {
  std::vector<int> parts(names_.size());
  std::iota(parts.begin(), parts.end(), 0);
  return parts;
}

Slot Parts::compile_volume_or_mass(const Expression& call, const Origin& origin, Tape& tape) {
  while (volume_slots_.size() < names_.size()) volume_slots_.push_back(tape.input(Stage::measured));
  Slot sum = tape.constant(0);
  for (const int part : call.arguments.empty() ? all() : named(call, call.arguments, origin)) {
    Slot term = volume_slots_[part];
    if (call.text == "mass" && masses_.contains(part)) {
      term = masses_.at(part);
    } else if (call.text == "mass") {
      if (const std::string& lacking = materials_[part].lacks_density; !lacking.empty()) {
        throw InputError(origin, fmt::format("the mass of '{}' needs a `density` in [materials.{}]",
                                             names_[part], lacking));
      }
      term = tape.apply("*", term, materials_[part].density);
    }
    sum = tape.apply("+", sum, term);
  }
  return sum;
}

void Parts::set_volumes(std::span<const Dual> volumes, Values& values) const {
  for (std::size_t part = 0; part < volume_slots_.size(); ++part)
    values[volume_slots_[part]] = volumes[part];
}

}  // namespace fluxmap::study
