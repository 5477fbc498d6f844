"""Builds a function's table: each zone is halved until its cells pass their checks. table.pxi reads it."""

import hashlib
import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._basics.types import Floats
from .._thermo import cache
from .._thermo.checked import Mask
from . import cells
from .zones import ZONES, Axes, Row

#: The layouts of TableRow and Node.
ROW = np.dtype([("middle", float), ("scale", float), ("end", float), ("edges", float, (2, 8, ZONES))])
NODE = np.dtype(
    [(name, float) for name in ("x", "x_scale", "y", "y_scale")]
    + [(name, np.int32) for name in ("first_child", "x_step", "y_step", "cell", "status", "padding")]
)

GROUP_OUTPUTS = 4

#: So many cells are tried, the largest first. That bounds the time and the memory, where the outputs have kinks.
MOST_TRIALS = 4000

#: No cell is tried that is smaller than this.
_LEAST_AREA = 2e-6

#: The values of so many cells and channels are fitted at once, which keeps them in the processor's cache.
_AT_ONCE = 1500


class Table(NamedTuple):
    axes: Axes
    x_start: float
    rows: NDArray[Any]
    nodes: NDArray[Any]
    cells: Floats  # [cell][group][term][output of the group]


#: From the pair's two inputs to [channel][state]; see cells.py.
Channels = Callable[[Floats, Floats], Floats]


class _Tree:
    """`waiting` holds the nodes that have not been tried, and `roots` tells for each node which zone it lies in."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = np.zeros(len(rows), ROW)
        start, end = np.array([row[:2] for row in rows]).T
        self.edges = np.array([row.edges for row in rows])
        self.rows["middle"], self.rows["scale"], self.rows["end"] = (start + end) / 2, 2 / (end - start), end
        self.rows["edges"] = self.edges[..., ::-1].swapaxes(-1, -2)
        self.weights = np.ravel([row.weights for row in rows]) / np.log(end[-1] / start[0])
        self.count = len(rows) * ZONES
        self.nodes = np.zeros(self.count + 4 * MOST_TRIALS, NODE)
        self.nodes["cell"], self.roots = -1, np.arange(self.nodes.size)
        whole = self.nodes[: self.count]
        whole["x"], whole["x_scale"] = (self.rows[name].repeat(ZONES) for name in ("middle", "scale"))
        whole["y"], whole["y_scale"] = 0.5, 2.0
        self.waiting = np.flatnonzero(np.isfinite(self.edges[:, 0, :, 0]))

    def _areas(self, numbers: NDArray[Any]) -> Floats:
        """In ln x and y, weighted, as a fraction of one zone through all rows."""
        nodes = self.nodes[numbers]
        return 4 * self.weights[self.roots[numbers]] / (nodes["x"] * nodes["x_scale"] * nodes["y_scale"])

    def take_largest(self, most: int) -> NDArray[Any]:
        order = self.waiting[np.argsort(-self._areas(self.waiting), kind="stable")]
        taken, self.waiting = order[:most], order[most:]
        return taken

    def places(self, numbers: NDArray[Any], in_y: Floats, in_x: Floats) -> tuple[Floats, Floats]:
        """x and z as [node][place in y][place in x]. They go through the fitted edges, as the kernel does."""
        nodes, (row, zone) = self.nodes[numbers, None], np.divmod(self.roots[numbers], ZONES)
        x, y = nodes["x"] + in_x / nodes["x_scale"], nodes["y"] + in_y / nodes["y_scale"]
        across = (x - self.rows["middle"][row, None]) * self.rows["scale"][row, None]
        low, high = np.polynomial.polynomial.polyval(across, self.edges[row, :, zone].T[..., None], tensor=False)
        return x[:, None], low[:, None] + (high - low)[:, None] * y[..., None]

    def y_limits(self, numbers: NDArray[Any]) -> Floats:
        """The zone's edges, as places in each node."""
        nodes = self.nodes[numbers]
        return (np.array([[0.0], [1.0]]) - nodes["y"]) * nodes["y_scale"]

    def halve(self, numbers: NDArray[Any], halves: Mask) -> None:
        counts = np.prod(1 + halves, axis=1)
        is_large = self._areas(numbers) >= _LEAST_AREA * counts
        numbers, (in_x, in_y), counts = numbers[is_large], halves[is_large].T, counts[is_large]
        children, parents = self.count + np.arange(counts.sum()), numbers.repeat(counts)
        self.nodes[children], self.roots[children] = self.nodes[parents], self.roots[parents]
        self.nodes["first_child"][numbers] = self.count + counts.cumsum() - counts
        self.nodes["x_step"][numbers], self.nodes["y_step"][numbers] = in_x, in_y * (1 + in_x)
        position = children - self.nodes["first_child"][parents]
        for axis in "xy":
            step = self.nodes[f"{axis}_step"][parents]
            halved, is_beyond = children[step > 0], position[step > 0] // step[step > 0] % 2
            self.nodes[f"{axis}_scale"][halved] *= 2
            self.nodes[axis][halved] += (2 * is_beyond - 1) / self.nodes[f"{axis}_scale"][halved]
        self.count += children.size
        self.waiting = np.r_[self.waiting, children]


def build(axes: Axes, rows: Sequence[Row], channels: Channels, bounds: cells.Bounds, output_count: int) -> Table:
    tree, groups, count, trials = _Tree(rows), -(-output_count // GROUP_OUTPUTS), 0, 0
    found = np.zeros((MOST_TRIALS, groups, cells.TERMS, GROUP_OUTPUTS))  # only the pages that are written take memory

    def equations(which: Mask, in_y: Floats, in_x: Floats) -> Floats:
        return channels(*axes.pair_at(*tree.places(numbers[which], in_y, in_x)))

    while (numbers := tree.take_largest(min(_AT_ONCE // bounds.scales.size, MOST_TRIALS - trials))).size:
        fits = cells.fit(equations, tree.y_limits(numbers), bounds, output_count)
        passed, is_open = numbers[fits.passes], ~(fits.passes | fits.is_hopeless)
        tree.nodes["cell"][passed], tree.nodes["status"][passed] = count + np.arange(passed.size), fits.statuses
        for k, powers in enumerate(fits.powers):
            found[count : count + passed.size, k // GROUP_OUTPUTS, :, k % GROUP_OUTPUTS] = powers
        tree.halve(numbers[is_open], fits.halves[is_open])
        count, trials = count + passed.size, trials + numbers.size
    return Table(axes, rows[0].start, tree.rows, tree.nodes[: tree.count].copy(), found[:count])


def kept(
    identity: object, axes: Axes, rows: Sequence[Row], channels: Channels, bounds: cells.Bounds, output_count: int
) -> Table:
    """As `build`, through the cache on disk. `identity` must hold the fluid and the question."""

    def packed() -> bytes:
        stream = io.BytesIO()
        for array in build(axes, rows, channels, bounds, output_count)[2:]:
            np.save(stream, array)
        return stream.getvalue()

    # The values in the middle of each zone stand for the code of the models, which the cache does not watch.
    tree, middle = _Tree(rows), np.zeros(1)
    sample = channels(*axes.pair_at(*tree.places(tree.waiting, middle[None], middle)))
    key = hashlib.sha256(repr(identity).encode() + tree.rows.tobytes() + sample.tobytes()).hexdigest()
    stream = io.BytesIO(cache.computed(("function", key), packed))
    return Table(axes, rows[0].start, np.load(stream), np.load(stream), np.load(stream))
