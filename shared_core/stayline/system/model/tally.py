"""Weighted counts of all that is asked of a system, in groups that are independent of one another."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stayline.numerics.hazard import Floats, Indices
from stayline.numerics.rare_events.space import Draw
from stayline.system.model.system import WHOLE, Flags, System

GROUPS = 64
"""The groups of the jackknife. More give a steadier error, and raise the least number of batches."""


class Tally:
    """The weighted sums of a run. Its size does not depend on the number of samples, and two merge by addition."""

    def __init__(self, system: System) -> None:
        self._system = system
        components = len(system.components)
        scores = system.space.size
        # These keys are also those of a shard's stored part.
        shapes = {
            "weight": (),  # of all samples, failed or not
            "ever": (len(system.names),),  # failed in some year of the span
            "yearly": (len(system.names),),  # the share of its years in which it failed
            "first": (system.span,),  # the year in which the system first fails
            "blame": (components,),  # that failure, split among the components that caused it
            "beyond": (len(system.cells),),  # some component is beyond the cell's level
            "alone": system.cells.shape,  # this one is, and no other
            "moments": (2, scores),  # of the normal scores, in years of failure
            "undefined": (components,),  # the share of its years in which it was NaN
        }
        self.sums = {name: np.zeros((GROUPS, *shape)) for name, shape in shapes.items()}
        self.undefined_at = np.full((components, scores), np.nan)
        """For each component, the first point at which it was NaN."""
        self.evaluations = 0
        self._in_cell = np.zeros((len(system.cells), len(system.limits)))
        np.put_along_axis(self._in_cell, system.cells, 1, axis=1)

    def add(self, group: int, points: Floats, weights: Floats | float) -> None:
        """Evaluate the system at some weighted points, and add what happens to one group's sums."""
        system = self._system
        draw = system.draw(points, system.span)
        passed = [limit.is_passed(draw) for limit in system.limits]
        ever = np.array([years.any(axis=0) if len(years) > 1 else years[0] for years in passed])
        self.sums["weight"][group] += weights * draw.size if isinstance(weights, float) else weights.sum()

        # Most samples pass no limit, and are done with.
        hits = np.flatnonzero(ever.any(axis=0))
        if not len(hits):
            return
        weights = np.broadcast_to(weights, draw.size)[hits]
        last_limits = zip(system.components, system.cells[-1], strict=True)
        failed = system.failures({name: passed[limit][:, hits] for name, limit in last_limits})
        increments = {
            **self._cell_sums(ever[:, hits], weights),
            **self._failure_sums(failed, weights),
            "moments": self._score_moments(draw, hits, failed[WHOLE], weights),
            "undefined": self._undefined_sums(draw, hits, weights),
        }
        for name, increment in increments.items():
            self.sums[name][group] += increment

    def _cell_sums(self, passed: Flags, weights: Floats) -> dict[str, Floats]:
        """The sums of the reliability matrix, from whether each limit was ever passed in each sample."""
        exceedances = self._in_cell @ passed
        alone = np.take_along_axis((exceedances == 1) * weights @ passed.T, self._system.cells, axis=1)
        return {"beyond": (exceedances > 0) @ weights, "alone": alone}

    def _failure_sums(self, failed: dict[str, Flags], weights: Floats) -> dict[str, Floats]:
        """The sums of failures, from whether each component and group failed in each year of each sample."""
        system = self._system
        yearly = np.array([years.mean(axis=0) for years in failed.values()])
        system_failures = np.flatnonzero(yearly[-1])
        failure_weights = weights[system_failures]
        first_year = failed[WHOLE][:, system_failures].argmax(axis=0)
        # What is the same in every year has one row.
        failed_then = {name: years[first_year % len(years), system_failures] for name, years in failed.items()}
        causes = np.array(system.causes(failed_then))
        return {
            "ever": (yearly > 0) @ weights,
            "yearly": yearly @ weights,
            "first": np.bincount(first_year, failure_weights, system.span).astype(float),
            "blame": causes @ (failure_weights / causes.sum(axis=0)),
        }

    def _score_moments(self, draw: Draw, hits: Indices, system_failed: Flags, weights: Floats) -> Floats:
        """The sums of the normal scores and of their squares, over the years in which the system failed."""
        years, samples = np.nonzero(system_failed)
        scores = self._system.space.cholesky @ draw.single_years(years, hits[samples])
        return np.array([scores, scores**2]) @ weights[samples] / len(system_failed)

    def _undefined_sums(self, draw: Draw, hits: Indices, weights: Floats) -> Floats:
        """The weight of the years in which each component is NaN. The first such point is noted."""
        undefined = np.zeros(len(self._system.components))
        for index, (name, component) in enumerate(self._system.components.items()):
            if component.limits[-1].direction is not None:
                continue  # A plane is never NaN.
            is_nan = np.isnan(draw[name][:, hits])
            if is_nan.any():
                undefined[index] = is_nan.mean(axis=0) @ weights
                year, sample = np.argwhere(is_nan)[:1].T
                self._note_undefined(index, draw.single_years(year, hits[sample])[:, 0])
        return undefined

    def _note_undefined(self, component: int, point: Floats) -> None:
        if np.isnan(self.undefined_at[component]).all():
            self.undefined_at[component] = point

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The tally as a shard stores it."""
        return self.sums | {"undefined_at": self.undefined_at, "evaluations": np.array(self.evaluations)}

    def merge(self, arrays: dict[str, NDArray[Any]]) -> None:
        """Add another tally, as given by its `to_arrays`."""
        for name, sums in self.sums.items():
            sums += arrays[name]
        for component, point in enumerate(arrays["undefined_at"]):
            self._note_undefined(component, point)
        self.evaluations += int(arrays["evaluations"])
