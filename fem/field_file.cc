#include "fem/field_file.h"

#include <deal.II/base/data_out_base.h>

#include <sstream>

namespace fluxmap::fem {

std::string to_vtu(const std::vector<CellField>& cells) {
  namespace output = dealii::DataOutBase;
  const std::vector<std::string> names{"flux", "B_x", "B_y", "B_magnitude", "region"};
  std::vector<output::Patch<2, 2>> patches(cells.size());
  for (unsigned index = 0; index < cells.size(); ++index) {
    const CellField& cell = cells[index];
    output::Patch<2, 2>& patch = patches[index];
    patch.patch_index = index;
    patch.reference_cell = dealii::ReferenceCells::Triangle;
    patch.n_subdivisions = 2;
    patch.points_are_available = true;
    patch.data.reinit(names.size() + 2, cell_nodes);
    for (unsigned node = 0; node < cell_nodes; ++node) {
      const Point& position = cell.positions.at(node);
      const Point& flux_density = cell.flux_density.at(node);
      if (node < 3) patch.vertices[node] = {position.x, position.y};
      unsigned row = 0;
      for (const double value : {cell.flux_function.at(node), flux_density.x, flux_density.y,
                                 norm(flux_density), 1.0 * cell.region, position.x, position.y}) {
        patch.data(row++, node) = static_cast<float>(value);
      }
    }
  }
  output::VtkFlags flags;
  flags.print_date_and_time = false;
  flags.compression_level = output::VtkFlags::best_speed;
  std::ostringstream text;
  output::write_vtu(patches, names,
                    {{1, 2, "B", dealii::DataComponentInterpretation::component_is_part_of_vector}},
                    flags, text);
  return text.str();
}

}  // namespace fluxmap::fem
