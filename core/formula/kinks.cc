#include "core/formula/kinks.h"

#include <algorithm>
#include <map>

namespace fluxmap {
namespace {

std::string_view name_of(const Tape::Instruction& step) {
  return operations()[step.operation].name;
}

Kink flatten(const Tape::Instruction& top, const std::map<Slot, Tape::Instruction>& producers) {
  if (name_of(top) == "abs") return {top.result, 1, {{top.first, 1}, {top.first, -1}}};
  Kink kink{top.result, name_of(top) == "max" ? 1.0 : -1.0, {}};
  std::vector<bool> is_seen(top.result);
  for (std::vector<Slot> pending{top.second, top.first}; !pending.empty();) {
    const Slot operand = pending.back();
    pending.pop_back();
    if (is_seen[operand]) continue;
    is_seen[operand] = true;
    const auto producer = producers.find(operand);
    if (producer != producers.end() && producer->second.operation == top.operation) {
      pending.insert(pending.end(), {producer->second.second, producer->second.first});
    } else {
      kink.pieces.push_back({operand, kink.sign});
    }
  }
  return kink;
}

}  // namespace

std::vector<Kink> find_kinks(const Tape& tape, std::span<const Slot> results) {
  const std::vector<Tape::Instruction> steps = tape.instructions();
  std::map<Slot, Tape::Instruction> producers;
  for (const Tape::Instruction& step : steps) producers.emplace(step.result, step);
  std::vector<bool> is_needed(tape.size());
  for (const Slot slot : results) is_needed[slot] = true;
  std::vector<Kink> kinks;
  for (auto place = steps.size(); place-- > 0;) {
    const Tape::Instruction* step = &steps[place];
    if (!is_needed[step->result]) continue;
    if (const auto name = name_of(*step); name != "max" && name != "min" && name != "abs") {
      is_needed[step->first] = is_needed[step->second] = true;
      continue;
    }
    for (const Kink::Piece& piece : kinks.emplace_back(flatten(*step, producers)).pieces)
      is_needed[piece.operand] = true;
  }
  std::ranges::reverse(kinks);
  return kinks;
}

}  // namespace fluxmap
