"""A mesh that the user gives as tables."""

from typing import Annotated, Literal, Self

import numpy as np
import pyarrow as pa
from pydantic import Field, model_validator

from stayline.core import units
from stayline.core.errors import InputError, TooLargeError, at
from stayline.core.schema import Count, Label, Model, Number
from stayline.engine.inputs import Inputs
from stayline.engine.references import Table
from stayline.fem.model.body import Body, Held, Indices, Loaded, halves, signed_areas
from stayline.fem.model.mesh_checks import check_supports, checked_boundary
from stayline.numerics.hazard import Floats
from stayline.tables.kinds import TABLE
from stayline.tables.meaning.growth.table import numbers_in
from stayline.tables.sources import MemorySource

MOST_TRIANGLES = 20_000
MOST_LOADS = 10
_FARTHEST_M = 1e6
_CORNERS = ("n1", "n2", "n3", "n4")
_NEAR_ENOUGH = 1e-6
"""As a share of the body's size: a node this near to a given x or y is at it, since tables round coordinates."""
_CLEARLY_MORE_EVEN = 1.001
"""The other diagonal of a quadrilateral is taken only if it is this much better, so that rounding does not choose."""


class Place(Model):
    """Some nodes, and the boundary's sides between them."""

    nodes: Annotated[list[Count], Field(min_length=1, max_length=MOST_TRIANGLES)] | None = None
    """The ids of the nodes, in place of `x` or `y`."""
    x: Number | None = None
    """This selects all the nodes at this x, in metres. With `y` too, it selects the one node there."""
    y: Number | None = None
    """This selects all the nodes at this y, in metres. With `x` too, it selects the one node there."""

    @model_validator(mode="after")
    def _check_choice(self) -> Self:
        if (self.nodes is None) == (self.x is None and self.y is None):
            raise ValueError("give either nodes, or x or y")
        return self

    def find(self, points: Floats, ids: Indices) -> Indices:
        """The chosen nodes, as rows of `points`."""
        if self.nodes:
            if absent := set(self.nodes) - set(ids.tolist()):
                raise InputError(f"no element has a node {min(absent)}")
            return np.flatnonzero(np.isin(ids, self.nodes))
        gaps = [np.abs(points[:, axis] - place) for axis, place in enumerate([self.x, self.y]) if place is not None]
        nodes = np.flatnonzero(np.max(gaps, axis=0) <= _NEAR_ENOUGH * np.ptp(points, axis=0).max())
        if not nodes.size:
            left, bottom = points.min(axis=0)
            right, top = points.max(axis=0)
            raise InputError(f"no node is there; x runs from {left:g} to {right:g}, and y from {bottom:g} to {top:g}")
        return nodes


class Support(Place):
    """Some nodes that are held, with the boundary's sides between them."""

    fix: Literal["x", "y", "xy"] = "xy"
    """The axes along which the nodes cannot move."""


class Traction(Place):
    """A uniform traction on the boundary's sides between some nodes."""

    direction: tuple[Number, Number]
    """The direction of the traction, as x and y. Its size is the load of the same name, in MPa."""

    @model_validator(mode="after")
    def _check_direction(self) -> Self:
        if not 1e-100 < np.hypot(*self.direction) < 1e100:
            raise ValueError("direction must have a length")
        return self


class Mesh(Model):
    """Triangles or quadrilaterals, by their corners. Each is solved as quadratic triangles with straight sides."""

    shape: Literal["mesh"] = "mesh"
    """The name that selects a mesh of your own."""
    nodes: Table
    """The table of nodes: `x` and `y` in metres, and optionally `id`. Without that, they are numbered from 1."""
    elements: Table
    """The table of elements, by the ids of their corners: `n1`, `n2`, `n3` and, for a quadrilateral, `n4`."""
    supports: Annotated[list[Support], Field(min_length=1, max_length=100)]
    """The places where the body is held."""
    tractions: Annotated[dict[Label, Traction], Field(min_length=1, max_length=MOST_LOADS)]
    """The place where each of `loads` acts, and its direction, by the load's name."""

    def body(self, inputs: Inputs) -> Body:
        """Read and check the tables, and place the supports and the tractions."""
        nodes = inputs.table(self.nodes, TABLE, "nodes")
        elements = inputs.table(self.elements, TABLE, "elements")
        with at("nodes"):
            points, ids = _read_nodes(nodes)
        with at("elements"):
            triangles, rows = _read_elements(elements, points, ids)
            used, triangles = np.unique(triangles, return_inverse=True)
            stray = np.delete(ids, used)
            if len(stray):
                inputs.notes.append(
                    f"No element has {len(stray):,} of the nodes, such as {stray[0]}; they are left out."
                )
            points = points[used]
            ids = ids[used]
            triangles = triangles.reshape(-1, 3)
            boundary = checked_boundary(points, triangles, ids, rows)
        body = Body(points, triangles, self._held(points, ids), self._loaded(points, ids, boundary))
        with at("supports"):
            check_supports(body)
        return body

    def _held(self, points: Floats, ids: Indices) -> list[Held]:
        held = []
        for position, support in enumerate(self.supports):
            with at(f"supports.{position}"):
                held += [Held(support.find(points, ids), "xy".index(axis)) for axis in support.fix]
        return held

    def _loaded(self, points: Floats, ids: Indices, boundary: Indices) -> dict[str, Loaded]:
        loaded = {}
        for name, traction in self.tractions.items():
            with at(f"tractions.{name}"):
                nodes = traction.find(points, ids)
                if not np.isin(boundary, nodes).all(axis=1).any():
                    raise InputError(
                        "no side of the boundary joins these nodes; a load on a point has no finite stress"
                    )
            along_x, along_y = np.divide(traction.direction, np.hypot(*traction.direction))
            loaded[name] = Loaded(nodes, (along_x, along_y))
        return loaded


def _column(table: pa.Table, name: str, *, is_whole: bool = False, may_be_empty: bool = False) -> Floats:
    """A column of ids if `is_whole`, and otherwise of coordinates, which are brought to metres."""
    if name not in table.column_names:
        raise InputError(f"needs a column {name!r}")
    values = numbers_in(table, name) * (1 if is_whole else _metres_in(table, name))
    is_good = (np.abs(values) < 2**53) & (values == np.round(values)) if is_whole else np.abs(values) <= _FARTHEST_M
    if may_be_empty:
        is_good |= np.isnan(values)
    bad = np.flatnonzero(~is_good)
    if bad.size:
        wanted = "a whole number" if is_whole else f"a number of metres up to {_FARTHEST_M:g}"
        raise InputError(f"data row {bad[0] + 1}, column {name!r}: must be {wanted}")
    return values


def _metres_in(table: pa.Table, name: str) -> float:
    unit = MemorySource(table).units.get(name, "m")
    metres = units.factor(unit, "m")
    if metres is None:
        raise InputError(f"{name!r} is in {unit!r}, which is not a length")
    return metres


def _read_nodes(table: pa.Table) -> tuple[Floats, Indices]:
    """The nodes' x and y in metres, and their ids."""
    if others := set(table.column_names) - {"id", "x", "y", "z"}:
        raise InputError(f"the columns are x, y and optionally id; rename or remove {min(others)!r}")
    if "z" in table.column_names and np.ptp(_column(table, "z")):
        raise InputError("z varies, and only plane meshes are supported; give a section in x and y")
    ids = _column(table, "id", is_whole=True) if "id" in table.column_names else np.arange(len(table)) + 1.0
    distinct, uses = np.unique(ids, return_counts=True)
    if (uses > 1).any():
        raise InputError(f"the id {distinct[uses.argmax()]:.0f} is used twice")
    return np.column_stack([_column(table, "x"), _column(table, "y")]), ids.astype(np.intp)


def _split_quadrilaterals(points: Floats, quadrilaterals: Indices, rows: Indices) -> Indices:
    """Two triangles for each, along the diagonal that parts it more evenly. In a concave one, only that lies inside."""

    def evenness(corners: Indices) -> Floats:
        """The product of the two halves' signed areas, which is negative if the diagonal lies outside."""
        return signed_areas(points, halves(corners)).reshape(-1, 2).prod(axis=1)

    turned = np.roll(quadrilaterals, 1, axis=1)
    is_turned_better = evenness(turned) > _CLEARLY_MORE_EVEN * evenness(quadrilaterals)
    quadrilaterals = np.where(is_turned_better[:, None], turned, quadrilaterals)
    twisted = rows[evenness(quadrilaterals) < 0]
    if twisted.size:
        raise InputError(f"the element in row {twisted[0]} is degenerate: its sides cross; list its corners in turn")
    return halves(quadrilaterals)


def _read_elements(table: pa.Table, points: Floats, ids: Indices) -> tuple[Indices, Indices]:
    """Triangles, as rows of `points`, and the table's row for each."""
    if others := set(table.column_names) - {"id", *_CORNERS}:
        raise InputError(
            f"the column {min(others)!r} is not supported: give only the corners of triangles or quadrilaterals, as "
            "n1, n2, n3 and optionally n4"
        )
    named = np.full((len(table), 4), np.nan)
    for corner, name in enumerate(_CORNERS if "n4" in table.column_names else _CORNERS[:3]):
        named[:, corner] = _column(table, name, is_whole=True, may_be_empty=name == "n4")
    # Many programs write a triangle as a quadrilateral whose last node repeats.
    is_triangle = np.isnan(named[:, 3]) | (named[:, 3] == named[:, 2])
    count = 2 * len(table) - is_triangle.sum()
    if count > MOST_TRIANGLES:
        raise TooLargeError(
            f"make {count:,} triangles, and the limit is {MOST_TRIANGLES:,}; coarsen away from the notch"
        )
    named[is_triangle, 3] = named[is_triangle, 2]
    absent = np.argwhere(~np.isin(named, ids))
    if absent.size:
        row, corner = absent[0]
        raise InputError(
            f"row {row + 1} names node {named[row, corner]:.0f}, and there is none; ids start at {ids.min()}"
        )
    by_id = np.argsort(ids)
    corners = by_id[np.searchsorted(ids, named, sorter=by_id)]
    rows = np.arange(len(table)) + 1
    split = _split_quadrilaterals(points, corners[~is_triangle], rows[~is_triangle])
    triangles = np.vstack([corners[is_triangle, :3], split])
    return triangles, np.concatenate([rows[is_triangle], rows[~is_triangle].repeat(2)])
