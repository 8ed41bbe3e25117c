#include "study/models/circuit/library_corners.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "study/grid.h"

namespace fluxmap::study {
namespace {

using circuits::SourceLine;

/// The `.lib` lines that call one of the listed sections, or else the netlist's only one.
std::vector<SourceLine> calls_for(const ConfigNode& corners, const circuits::Netlist& netlist) {
  const std::vector<SourceLine>& all = netlist.notes().library_calls;
  std::vector<SourceLine> calls;
  std::ranges::copy_if(all, std::back_inserter(calls), [&](const SourceLine& call) {
    return std::ranges::any_of(
        corners.items, [&](const ConfigNode& item) { return lower_case(item.text) == call.text; });
  });
  if (calls.empty() && all.size() == 1) return all;
  if (calls.empty()) {
    corners.refuse(fmt::format(
        "these are neither parameters nor sections that {} calls. Write one of them there, as in "
        "`.lib models.lib {}`",
        netlist.file().filename().string(), corners.items.front().text));
  }
  return calls;
}

}  // namespace

LibraryCorners::LibraryCorners(const SimulatorContext& setting) {
  const ConfigNode& name = setting.table["netlist"];
  const circuits::Netlist written(setting.folder / name.text, name.origin);
  std::vector<std::vector<SourceLine>> combinations(1);
  for (const ConfigNode& corners : setting.table.items("corners")) {
    if (!lists_words(corners, setting.inputs.scope())) continue;
    axes_.push_back({setting.inputs.scope().look_up(corners.name, corners.origin).front(),
                     corners.items.size()});
    const std::vector<SourceLine> calls = calls_for(corners, written);
    std::vector<std::vector<SourceLine>> longer;
    for (const std::vector<SourceLine>& earlier : combinations) {
      if (std::ranges::any_of(earlier, [&](const SourceLine& call) {
            return call.file == calls.front().file && call.line == calls.front().line;
          }))
        corners.refuse("another list of corners sets the same `.lib` line. Join the two lists");
      for (const ConfigNode& section : corners.items) {
        longer.push_back(earlier);
        for (const SourceLine& call : calls)
          longer.back().push_back({section.text, call.file, call.line});
      }
    }
    combinations = std::move(longer);
  }
  for (std::vector<SourceLine>& sections : combinations) {
    netlists_.push_back(sections.empty()
                            ? written
                            : circuits::Netlist(written.file(), name.origin, std::move(sections)));
  }
}

std::size_t LibraryCorners::index_at(const Values& values) const {
  std::size_t index = 0;
  for (const auto& [slot, count] : axes_)
    index = index * count + static_cast<std::size_t>(values[slot].val()) - 1;
  return index;
}

}  // namespace fluxmap::study
