#include "study/models/circuit/analysis_text.h"

#include <fmt/format.h>

namespace fluxmap::study {

AnalysisText::AnalysisText(const ConfigNode& entry, Inputs& inputs) : origin_(entry.origin) {
  std::string_view rest = entry.as_text();
  for (auto open = rest.find('{'); open != std::string_view::npos; open = rest.find('{')) {
    const auto close = rest.find('}', open);
    if (close == std::string_view::npos) entry.refuse("a { is not closed. Write {formula}");
    parts_.emplace_back(rest.substr(0, open));
    slots_.push_back(inputs.add(parse_formula(rest.substr(open + 1, close - open - 1), origin_)));
    rest.remove_prefix(close + 1);
  }
  parts_.emplace_back(rest);
  kind_ = circuits::Analysis::kind_of(parts_.front(), origin_);
}

circuits::Analysis AnalysisText::at(const Values& values, double sampling) const {
  std::string text = parts_.front();
  for (std::size_t index = 0; index < slots_.size(); ++index)
    text += fmt::format("{}{}", values[slots_[index]].val(), parts_[index + 1]);
  return {text, sampling, origin_};
}

}  // namespace fluxmap::study
