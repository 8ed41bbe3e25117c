#include "fem/physics/transient_2d/joint_matrix.h"

#include <algorithm>

namespace fluxmap::fem::plane::transient {
namespace {

using Unknowns = JointMatrix::Unknowns;

template <std::size_t size>
auto places_of(const Cholesky& solver, const Unknowns& unknowns,
               const std::array<int, size>& indices) {
  std::array<int, size*(size + 1) / 2> places{};
  for (std::size_t row = 0, entry = 0; row < size; ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      const int first = unknowns[indices[row]].index;
      const int second = unknowns[indices[column]].index;
      places[entry++] = first < 0 || second < 0 ? -1 : solver.place(first, second);
    }
  }
  return places;
}

template <std::size_t size, std::size_t count>
void scatter(const Unknowns& unknowns, const std::array<int, size>& indices,
             const std::array<int, count>& places, const std::array<double, count>& matrix,
             double weight, std::vector<double>& entries) {
  for (std::size_t row = 0, entry = 0; row < size; ++row) {
    const JointMatrix::Unknown& first = unknowns[indices[row]];
    for (std::size_t column = 0; column <= row; ++column, ++entry) {
      const JointMatrix::Unknown& second = unknowns[indices[column]];
      // Between two periodic images of one node, an entry and its transpose are both diagonal.
      const double times = row != column && first.index == second.index ? 2 : 1;
      if (places[entry] >= 0)
        entries[places[entry]] += times * weight * first.sign * second.sign * matrix[entry];
    }
  }
}

}  // namespace

JointMatrix::JointMatrix(const MeshedDevice& device, const RigidTerms& terms,
                         std::span<const BandState> bands) {
  for (const BandState& band : bands) meshes_.push_back(band.mesh);
  number_unknowns(device);
  const Cholesky& solver = solver_.emplace(pattern_for(device, terms));
  stiffness_entries_.resize(solver.entry_count());
  mass_entries_.resize(solver.entry_count());
  for (std::size_t index = 0; index < device.mesh.cells.size(); ++index) {
    const FieldCell& cell = device.mesh.cells[index];
    const Places places = places_of(solver, of_state_, cell.nodes);
    scatter(of_state_, cell.nodes, places, terms.stiffness[index], 1, stiffness_entries_);
    if (device.domain.media[cell.part].curve != nullptr) steel_places_.push_back(places);
  }
  for (const auto& [indices, mass] : terms.conductors)
    scatter(of_state_, indices, places_of(solver, of_state_, indices), mass, 1, mass_entries_);
  for (const Unknown& drive : std::span(of_state_).last(device.drives))
    drive_places_.push_back(solver.place(drive.index, drive.index));
  for (std::size_t band = 0; band < meshes_.size(); ++band) {
    std::vector<Places>& places = band_places_.emplace_back();
    for (const FieldCell& cell : meshes_[band]->cells())
      places.push_back(places_of(solver, of_bands_[band], cell.nodes));
  }
}

void JointMatrix::number_unknowns(const MeshedDevice& device) {
  const RigidMesh& rigid = device.mesh;
  const auto nodes = static_cast<int>(rigid.nodes.size());
  of_state_.resize(device.state_size());
  for (int entry = 0; entry < device.state_size(); ++entry) {
    if (entry >= nodes || (!rigid.is_dirichlet[entry] && rigid.ties[entry].primary_dof == entry))
      of_state_[entry].index = size_++;
  }
  for (int node = 0; node < nodes; ++node)
    of_state_[node] = {of_state_[rigid.ties[node].primary_dof].index, rigid.ties[node].sign};
  for (const auto& mesh : meshes_) {
    Unknowns& unknowns = of_bands_.emplace_back(mesh->rigid_nodes().size());
    for (int node = 0; node < std::ssize(unknowns); ++node) {
      if (const int shared = mesh->rigid_nodes()[node]; shared >= 0) {
        unknowns[node] = of_state_[shared];
      } else if (!mesh->is_dirichlet(node)) {
        unknowns[node].index = size_++;
      }
    }
  }
}

SparsityPattern JointMatrix::pattern_for(const MeshedDevice& device,
                                         const RigidTerms& terms) const {
  std::vector<std::vector<int>> columns(size_);
  for (int column = 0; column < size_; ++column) {
    columns[column].reserve(16);
    columns[column].push_back(column);
  }
  const auto couple = [&](const Unknowns& unknowns, std::span<const int> indices) {
    for (const int first : indices) {
      for (const int second : indices) {
        const int column = unknowns[second].index;
        if (column >= 0 && unknowns[first].index > column)
          columns[column].push_back(unknowns[first].index);
      }
    }
  };
  for (const FieldCell& cell : device.mesh.cells) couple(of_state_, cell.nodes);
  for (const RigidTerms::ConductorCell& cell : terms.conductors) {
    if (cell.indices.back() != cell.indices.front()) couple(of_state_, cell.indices);
  }
  for (std::size_t band = 0; band < meshes_.size(); ++band) {
    for (const FieldCell& cell : meshes_[band]->cells()) couple(of_bands_[band], cell.nodes);
  }
  SparsityPattern pattern{{0}};
  for (std::vector<int>& rows : columns) {
    std::ranges::sort(rows);
    std::ranges::unique_copy(rows, std::back_inserter(pattern.rows));
    pattern.column_starts.push_back(static_cast<int>(pattern.rows.size()));
  }
  return pattern;
}

bool JointMatrix::serves(std::span<const BandState> bands) const {
  return std::ranges::equal(meshes_, bands, {}, {}, &BandState::mesh);
}

std::vector<double> JointMatrix::linear_entries(double rate) const {
  std::vector<double> entries(stiffness_entries_.size());
  std::ranges::transform(stiffness_entries_, mass_entries_, entries.begin(),
                         [&](double stiffness, double mass) { return stiffness + rate * mass; });
  // At rest nothing depends on the drives.
  for (const int place : drive_places_) entries[place] += entries[place] == 0 ? 1 : 0;
  return entries;
}

void JointMatrix::add_steel(std::size_t steel_cell, const CellNodes& nodes, const Stiffness& matrix,
                            std::vector<double>& entries) const {
  scatter(of_state_, nodes, steel_places_[steel_cell], matrix, 1, entries);
}

void JointMatrix::add_band(std::size_t band, double weight, std::span<const Stiffness> matrices,
                           std::vector<double>& entries) const {
  for (std::size_t cell = 0; cell < matrices.size(); ++cell)
    scatter(of_bands_[band], meshes_[band]->cells()[cell].nodes, band_places_[band][cell],
            matrices[cell], weight, entries);
}

}  // namespace fluxmap::fem::plane::transient
