#include "study/report/front_table.h"

namespace fluxmap::study {

TextRows front_table(const Result& result, std::span<const Variable> variables,
                     std::string (*format)(double), std::size_t stride) {
  TextRows rows{result.objectives};
  for (const Variable& variable : variables) rows.front().push_back(variable.name);
  for (std::size_t index = 0; index < result.front.size(); index += stride) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const double value : result.front[index].objectives) row.push_back(format(value));
    for (const double value : result.front[index].design) row.push_back(format(value));
  }
  return rows;
}

}  // namespace fluxmap::study
