#include "fem/output/field_file.h"

#include <deal.II/base/data_out_base.h>

#include <sstream>

namespace fluxmap::fem {

template <int dimension>
std::string to_vtu(const std::vector<CellField<dimension>>& cells,
                   std::span<const Density> densities) {
  namespace output = dealii::DataOutBase;
  std::vector<std::string> names{dimension == 2 ? "flux" : "potential", "B_x", "B_y", "B_z"};
  names.resize(1 + dimension);
  names.insert(names.end(), {"B_magnitude", "region"});
  for (const Density& density : densities) names.push_back(density.name);
  const auto first_coordinate = static_cast<int>(names.size());
  std::vector<output::Patch<dimension, dimension>> patches(cells.size());
  for (unsigned index = 0; index < cells.size(); ++index) {
    const CellField<dimension>& cell = cells[index];
    output::Patch<dimension, dimension>& patch = patches[index];
    patch.patch_index = index;
    patch.reference_cell = dealii::ReferenceCells::get_simplex<dimension>();
    patch.n_subdivisions = 2;
    patch.points_are_available = true;
    patch.data.reinit(names.size() + dimension, cell.positions.size());
    for (unsigned node = 0; node < cell.positions.size(); ++node) {
      const auto set = [&](int row, double value) {
        patch.data(row, node) = static_cast<float>(value);
      };
      set(0, cell.potential.at(node));
      set(dimension + 1, norm(cell.flux_density.at(node)));
      set(dimension + 2, cell.region);
      for (int density = 0; density < std::ssize(densities); ++density)
        set(dimension + 3 + density,
            densities[density].values[index * cell.positions.size() + node]);
      for (int axis = 0; axis < dimension; ++axis) {
        set(1 + axis, cell.flux_density.at(node)[axis]);
        set(first_coordinate + axis, cell.positions.at(node)[axis]);
        if (node <= dimension) patch.vertices[node][axis] = cell.positions.at(node)[axis];
      }
    }
  }
  output::VtkFlags flags;
  flags.print_date_and_time = false;
  flags.compression_level = output::VtkFlags::best_speed;
  std::ostringstream text;
  output::write_vtu(
      patches, names,
      {{1, dimension, "B", dealii::DataComponentInterpretation::component_is_part_of_vector}},
      flags, text);
  return text.str();
}

template std::string to_vtu(const std::vector<CellField<2>>&, std::span<const Density>);
template std::string to_vtu(const std::vector<CellField<3>>&, std::span<const Density>);

}  // namespace fluxmap::fem
