// VTK's XML format for unstructured grids, with each array compressed by zlib as one block.
// deal.II's writer gives each cell nodes of its own, which makes a file in 3-D five times as large.

#include "fem/output/field_file.h"

#include <fmt/format.h>
#include <zlib.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <boost/container_hash/hash.hpp>
#include <cstdint>
#include <unordered_map>

namespace fluxmap::fem {
namespace {

std::string in_base64(std::span<const unsigned char> bytes) {
  namespace iterators = boost::archive::iterators;
  using Encoder =
      iterators::base64_from_binary<iterators::transform_width<const unsigned char*, 6, 8>>;
  std::string text(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()));
  return text.append((4 - text.size() % 4) % 4, '=');
}

template <class Number>
std::string data_array(std::string_view type, std::string_view name, int components,
                       const std::vector<Number>& numbers) {
  const auto size = static_cast<std::uint32_t>(numbers.size() * sizeof(Number));
  uLongf packed_size = compressBound(size);
  std::vector<unsigned char> packed(packed_size);
  if (compress2(packed.data(), &packed_size, reinterpret_cast<const Bytef*>(numbers.data()), size,
                Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  const std::array<std::uint32_t, 4> header{1, size, size, static_cast<std::uint32_t>(packed_size)};
  return fmt::format(
      "<DataArray type=\"{}\" Name=\"{}\"{} format=\"binary\">\n{}{}\n</DataArray>\n", type, name,
      components > 1 ? fmt::format(" NumberOfComponents=\"{}\"", components) : "",
      in_base64({reinterpret_cast<const unsigned char*>(header.data()), sizeof header}),
      in_base64({packed.data(), packed_size}));
}

/// The nodes of the cells, of which those in one region and one place are one.
struct SharedNodes {
  std::vector<std::int32_t> connectivity;
  /// By node: how many cells have it.
  std::vector<int> uses;

  template <int dimension>
  explicit SharedNodes(const std::vector<CellField<dimension>>& cells) {
    using Key = std::array<float, 4>;
    std::unordered_map<Key, int, boost::hash<Key>> numbers(2 * cells.size());
    for (const CellField<dimension>& cell : cells) {
      for (const Point3& place : cell.positions) {
        const Key key{static_cast<float>(cell.region), static_cast<float>(place.x),
                      static_cast<float>(place.y), static_cast<float>(place.z)};
        connectivity.push_back(numbers.try_emplace(key, numbers.size()).first->second);
        uses.resize(numbers.size());
        ++uses[connectivity.back()];
      }
    }
  }

  /// The means of `value_at(index in the connectivity, component)`.
  template <class Value>
  [[nodiscard]] std::string array(std::string_view name, int components,
                                  const Value& value_at) const {
    std::vector<double> sums(components * uses.size());
    for (std::size_t index = 0; index < connectivity.size(); ++index) {
      for (int component = 0; component < components; ++component)
        sums[components * connectivity[index] + component] += value_at(index, component);
    }
    std::vector<float> means(sums.size());
    for (std::size_t entry = 0; entry < sums.size(); ++entry)
      means[entry] = static_cast<float>(sums[entry] / uses[entry / components]);
    return data_array("Float32", name, components, means);
  }
};

}  // namespace

template <int dimension>
std::string to_vtu(const std::vector<CellField<dimension>>& cells,
                   std::span<const Density> densities) {
  using Cell = CellField<dimension>;
  constexpr std::uint8_t quadratic_simplex = dimension == 2 ? 22 : 24;
  const SharedNodes nodes(cells);
  const auto at = [&](auto member, std::size_t index) -> const auto& {
    return (cells[index / Cell::node_count].*member)[index % Cell::node_count];
  };
  std::string values = nodes.array(
      "B", 3, [&](std::size_t index, int axis) { return at(&Cell::flux_density, index)[axis]; });
  values += nodes.array(dimension == 2 ? "flux" : "potential", 1,
                        [&](std::size_t index, int) { return at(&Cell::potential, index); });
  values += nodes.array("B_magnitude", 1, [&](std::size_t index, int) {
    return norm(at(&Cell::flux_density, index));
  });
  values += nodes.array(
      "region", 1, [&](std::size_t index, int) { return cells[index / Cell::node_count].region; });
  for (const Density& density : densities)
    values +=
        nodes.array(density.name, 1, [&](std::size_t index, int) { return density.values[index]; });
  std::vector<std::int32_t> offsets(cells.size());
  for (int cell = 0; cell < std::ssize(cells); ++cell)
    offsets[cell] = (cell + 1) * Cell::node_count;
  return fmt::format(
      R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="0.1" compressor="vtkZLibDataCompressor" byte_order="LittleEndian">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
<Points>
{}</Points>
<Cells>
{}{}{}</Cells>
<PointData>
{}</PointData>
</Piece>
</UnstructuredGrid>
</VTKFile>
)",
      nodes.uses.size(), cells.size(),
      nodes.array("points", 3,
                  [&](std::size_t index, int axis) { return at(&Cell::positions, index)[axis]; }),
      data_array("Int32", "connectivity", 1, nodes.connectivity),
      data_array("Int32", "offsets", 1, offsets),
      data_array("UInt8", "types", 1, std::vector(cells.size(), quadratic_simplex)), values);
}

template std::string to_vtu(const std::vector<CellField<2>>&, std::span<const Density>);
template std::string to_vtu(const std::vector<CellField<3>>&, std::span<const Density>);

}  // namespace fluxmap::fem
