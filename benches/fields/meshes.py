"""A warped unit cube, as arrays and as files. Its faces stay flat, so it fills the cube."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Ints = NDArray[np.int32]

# A function of one coordinate, given as its values and its slopes at some places.
Curve = Callable[[Reals], tuple[Reals, Reals]]

LABELS = "value d/ds1 d/ds2 d2/ds1ds2 d/ds3 d2/ds1ds3 d2/ds2ds3 d3/ds1ds2ds3"
TETRAHEDRA = [0, 1, 3, 7, 0, 5, 1, 7, 0, 3, 2, 7, 0, 2, 6, 7, 0, 4, 5, 7, 0, 6, 4, 7]
BASES = {
    "trilinear": ("line*line*line", "l.Lagrange*l.Lagrange*l.Lagrange"),
    "tricubic": ("line*line*line", "c.Hermite*c.Hermite*c.Hermite"),
    "tetrahedra": ("simplex(2;3)*simplex*simplex", "l.simplex(2;3)*l.simplex*l.simplex"),
}


def wave(rate: float, phase: float) -> Curve:
    return lambda u: (np.sin(rate * u + phase), rate * np.cos(rate * u + phase))


def positions(sample: Callable[[Curve, int], Reals]) -> Reals:
    """`[node][component]`. Each is a sum of products of curves, which `sample` takes by axis."""
    one, ramp = wave(0, np.pi / 2), lambda u: (u, np.ones_like(u))
    waves = [wave(2 * np.pi, 0), wave(7, 1), wave(5, 2)]

    def product(curves: list[Curve], first: int) -> Reals:
        x, y, z = (sample(curves[(axis - first) % 3], axis) for axis in range(3))
        return np.asarray(np.einsum("k,j,i->kji", z, y, x)).ravel()

    return np.stack([product([ramp, one, one], c) + 0.05 * product(waves, c) for c in range(3)], 1)


def nodes(cells: int, derivative: int = 0) -> Reals:
    """The positions, or their derivative along each xi whose bit is set."""
    places = np.linspace(0, 1, cells + 1, dtype=np.float64)

    def sample(curve: Curve, axis: int) -> Reals:
        values, slopes = curve(places)
        return slopes / cells if derivative >> axis & 1 else values

    return positions(sample)


def cubic_nodes(cells: int, places: Reals) -> Reals:
    """The tricubic Hermite mesh at a grid of `places` in each element, from 0 to 1."""
    x = places[:-1]

    def sample(curve: Curve, _: int) -> Reals:
        values, slopes = (a[:, None] for a in curve(np.linspace(0, 1, cells + 1, dtype=np.float64)))
        near = (values[:-1] * (1 + 2 * x) + slopes[:-1] / cells * x) * (1 - x) ** 2
        far = (values[1:] * (3 - 2 * x) + slopes[1:] / cells * (x - 1)) * x**2
        return np.append(near + far, values[-1])

    return positions(sample)


def connectivity(cells: int, degree: int = 1) -> Ints:
    """`[element][node]`, counted from 0, with x fastest in both."""
    side = degree * cells + 1

    def grid(line: NDArray[np.int_]) -> Ints:
        return ((line[:, None, None] * side + line[:, None]) * side + line).ravel().astype(np.int32)

    return grid(degree * np.arange(cells))[:, None] + grid(np.arange(degree + 1))


def write_ex(path: Path, kind: str, cells: int) -> int:
    """Returns the number of elements."""
    shape, basis = BASES[kind]
    labels = LABELS.split()[: 8 if kind == "tricubic" else 1]
    corners = connectivity(cells) + 1
    if kind == "tetrahedra":
        corners = corners[:, TETRAHEDRA].reshape(-1, 4)
    values = np.stack([nodes(cells, derivative) for derivative in range(len(labels))], 2)
    field = "#Fields=1\n1) coordinates, coordinate, rectangular cartesian, real, #Components=3\n"
    count = corners.shape[1]
    with path.open("w") as file:
        file.write(f"EX Version: 2\nRegion: /\n!#nodeset nodes\nShape. Dimension=0\n{field}")
        file.writelines(f" {c}. #Values={len(labels)} ({','.join(labels)})\n" for c in "xyz")
        for node, row in enumerate(values.reshape(len(values), -1).tolist(), 1):
            file.write(f"Node: {node}\n {' '.join(map(repr, row))}\n")
        file.write(f"!#mesh mesh3d, dimension=3, nodeset=nodes\nShape. Dimension=3, {shape}\n")
        file.write(f"#Scale factor sets=0\n#Nodes={count}\n{field}")
        for c in "xyz":
            file.write(f" {c}. {basis}, no modify, standard node based.\n  #Nodes={count}\n")
            for node in range(1, count + 1):
                file.write(
                    f"  {node}. #Values={len(labels)}\n   Value labels: {' '.join(labels)}\n"
                )
        for element, row in enumerate(corners.tolist(), 1):
            file.write(f"Element: {element}\n Nodes:\n {' '.join(map(str, row))}\n")
    return len(corners)


def write_fieldml(path: Path, cells: int) -> int:
    """Writes the trilinear mesh with its arrays as text files. Returns their size in binary."""
    values, corners = nodes(cells), connectivity(cells) + 1
    values.tofile(path.with_suffix(".values"), " ")
    corners.tofile(path.with_suffix(".corners"), " ")
    template = Path(__file__).with_name("cube.fieldml.in").read_text()
    path.write_text(template.format(name=path.stem, nodes=len(values), elements=len(corners)))
    return values.nbytes + corners.nbytes
