"""A field's mesh and values, read from the VTU text that the library writes."""

import base64
import dataclasses
import zlib
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

_QUADRATIC_TRIANGLE_NODES = 6


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Field:
    """A solved field, in single precision.

    Each region has nodes of its own, because B jumps from one to the next.
    """

    points: NDArray[np.float64]
    """One row for each node, with two or three coordinates in the case's length unit."""
    cells: NDArray[np.int64]
    """One row of node numbers for each quadratic triangle or tetrahedron, the corners first."""
    values: dict[str, NDArray[np.float64]]
    """At each node: `B` and `B_magnitude` in T, `flux` or `potential`, and the `region`'s number.

    Air is region 0. An alternating field also has its densities of current and loss.
    """

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self.values[name]

    def __repr__(self) -> str:
        return f"<Field of {len(self.cells)} cells, with {', '.join(self.values)}>"


def _read_array(element: ElementTree.Element) -> NDArray[Any]:
    """Decode VTK's compressed form with one block: four counts, and then the block."""
    text = (element.text or "").strip()
    header_length = 24
    data = zlib.decompress(base64.b64decode(text[header_length:]))
    array = np.frombuffer(data, dtype=element.attrib["type"].lower())
    components = int(element.get("NumberOfComponents", 1))
    return array.reshape(-1, components) if components > 1 else array


def read_field(vtu: bytes) -> Field:
    """Read one file's text."""
    root = ElementTree.fromstring(vtu)
    topology = {item.get("Name"): _read_array(item) for item in root.iterfind(".//Cells/DataArray")}
    cells = topology["connectivity"].reshape(len(topology["offsets"]), -1).astype(np.int64)
    dimension = 2 if cells.shape[1] == _QUADRATIC_TRIANGLE_NODES else 3

    def in_space(element: ElementTree.Element) -> NDArray[np.float64]:
        array = _read_array(element).astype(float)
        return array[:, :dimension] if array.ndim > 1 else array

    values = {item.attrib["Name"]: in_space(item) for item in root.iterfind(".//PointData/*")}
    return Field(in_space(next(root.iterfind(".//Points/DataArray"))), cells, values)
