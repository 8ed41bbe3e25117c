#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "study/input/materials.h"

namespace fluxmap::study {

/// The named regions or branches of a model, and the calls `volume` and `mass` on them.
class Parts {
 public:
  /// `noun` is for messages.
  explicit Parts(std::string noun) : noun_(std::move(noun)) {}

  /// Throws an InputError if the name is taken.
  void add(const ConfigNode& name, MaterialSlots material, const ConfigNode* group = nullptr);
  /// Another part with the name of the last.
  void add_copy(const Origin& origin);
  /// A further name for some parts, unless a part or a group has it.
  void add_alias(const std::string& name, std::vector<int> parts) {
    aliases_[name] = std::move(parts);
  }
  /// Takes a part's mass from this slot, and not from its volume.
  void set_mass(int part, Slot mass) { masses_[part] = mass; }

  [[nodiscard]] const std::string& name(int part) const { return names_[part]; }
  /// Its own name if it is in no group.
  [[nodiscard]] const std::string& group(int part) const { return groups_[part]; }
  [[nodiscard]] const MaterialSlots& material(int part) const { return materials_[part]; }
  [[nodiscard]] bool is_part(const Expression& argument) const;
  /// The parts that arguments of `call` name, each once.
  [[nodiscard]] std::vector<int> named(const Expression& call,
                                       std::span<const Expression> arguments,
                                       const Origin& origin) const;
  [[nodiscard]] std::vector<int> all() const;

  Slot compile_volume_or_mass(const Expression& call, const Origin& origin, Tape& tape);
  [[nodiscard]] bool needs_volumes() const { return !volume_slots_.empty(); }
  /// By part, in m^3.
  void set_volumes(std::span<const Dual> volumes, Values& values) const;

 private:
  void check_room(const Origin& origin) const;
  [[nodiscard]] std::vector<int> with_name(const std::string& name) const;

  std::string noun_;
  std::vector<std::string> names_;
  std::vector<std::string> groups_;
  std::vector<MaterialSlots> materials_;
  Slots volume_slots_;
  std::map<std::string, std::vector<int>> aliases_;
  std::map<int, Slot> masses_;
};

}  // namespace fluxmap::study
