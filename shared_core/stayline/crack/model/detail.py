"""A cracked detail under its load, as a function of the normal scores of its random inputs."""

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from stayline.core.errors import InputError
from stayline.crack.model.crack import Crack
from stayline.crack.model.geometry import Limits
from stayline.crack.model.growth.intensity import intensities_at
from stayline.crack.model.growth.lives import Grown, grow
from stayline.crack.model.growth.records import SAMPLE, Ending, Method, Shape
from stayline.crack.model.inputs import RandomInputs
from stayline.crack.model.laws import ROOT_MM, Bs7910, Paris, coefficient_in_metres
from stayline.crack.model.loading import Load
from stayline.crack.model.quantities import ABSENT, Given
from stayline.numerics.hazard import Floats

_NO_AGES = np.empty(0)
_EXACT = Method(is_ordered=False, tolerance=1e-6, longest_step=0.02, stride=0.002, fewest_repeats=1e4)
"""For a single crack."""
_SAMPLED = Method(is_ordered=False, tolerance=1e-3, longest_step=1.0, stride=0.05, fewest_repeats=300)
"""For each of many, whose small errors mostly cancel."""
_LONGEST_SURFACE_STEP = 0.25
"""A surface crack's shape settles over about one unit of `ln a + ln c`, which longer steps would overshoot."""
_ORDERED_TOLERANCE = 1e-5
"""For a single crack under an ordered load, where each step of the integral goes through every block."""
_MOST_BLOCKS_FOLLOWED = 5e7
"""Over all the repeats that are followed one by one: about a second's work."""
_MEDIAN_HISTORY_POINTS = 81
_FEWEST_REPEATS = 100
"""However long the load. It keeps the error of not knowing the last repeat below 1%."""


class Detail:
    """A crack with its law and its load. Its ages are in years if the cycles in a year are known, and else in cycles.

    Args:
        crack: The crack. If it has a `stress_range` or a `cycles_per_year` among its fields, they are inputs too.
        law: Its law of growth.
        load: The cycles, which repeat.
        cycles_per_year: The rate that the load itself gives, if it does.
    """

    def __init__(self, crack: Crack, law: Paris | Bs7910, load: Load, cycles_per_year: float | None = None) -> None:
        self.crack = crack
        self.load = load
        rate = {"cycles_per_year": Given(cycles_per_year, "duration_years")} if cycles_per_year else {}
        self.inputs = RandomInputs(
            rate | crack.quantities() | law.quantities(), [*crack.correlation, *law.correlation()]
        )
        self.is_in_years = "cycles_per_year" in self.inputs.quantities
        self.is_random = bool(self.inputs.space.size)
        self.is_ordered = bool(crack.retardation) and load.is_ordered and len(load.ranges) > 1
        """Whether the order of the cycles is followed."""
        self._is_in_mm = isinstance(law, Paris) and law.units == "mm"
        self._table = crack.geometry.table()
        self._method = self._tuned(_EXACT)
        self.origin = np.zeros((self.inputs.space.size, 1))
        """The point at which every input is at its median."""
        self._check_sizes(ABSENT | self.inputs.medians)

    def _tuned(self, method: Method) -> Method:
        if self.crack.geometry.formula == Shape.SURFACE:
            method = method._replace(longest_step=min(method.longest_step, _LONGEST_SURFACE_STEP))
        if not self.is_ordered:
            return method
        affordable = max(_MOST_BLOCKS_FOLLOWED / len(self.load.ranges), _FEWEST_REPEATS)
        return method._replace(
            is_ordered=True,
            tolerance=max(method.tolerance, _ORDERED_TOLERANCE),
            longest_step=max(method.longest_step, 0.1),
            fewest_repeats=float(min(method.fewest_repeats, affordable)),
        )

    def _check_sizes(self, medians: Mapping[str, float]) -> None:
        limits = self.crack.geometry.limits(medians)
        initial = medians["initial_m"]
        final = medians["final_m"]
        at_medians = ", with the inputs at their medians" if self.is_random else ""
        if initial >= final:
            raise InputError(
                f"must be below final_m: it is {initial:g} against {final:g}{at_medians}", field="initial_m"
            )
        if np.isfinite(final) and final > limits.section:
            message = f"is {final:g} m, and the section leaves room for {limits.section:g} m{at_medians}"
            raise InputError(message, field="final_m")
        if initial >= limits.depth:
            message = f"is {initial:g} m, and the geometry factor holds only below {limits.depth:g} m{at_medians}"
            raise InputError(message, field="initial_m")
        if initial / medians["aspect_ratio"] >= limits.half_length:
            message = f"makes the crack {2 * initial / medians['aspect_ratio']:g} m long, which is over half of width_m"
            raise InputError(message, field="geometry_factor.aspect_ratio")

    @cached_property
    def median(self) -> Grown:
        """What becomes of the crack with every input at its median. It has a history only if it fails."""
        return self.grow(self.origin, until=np.finfo(float).max, history_points=_MEDIAN_HISTORY_POINTS)

    def for_sampling(self) -> Self:
        """The same detail, followed only as closely as a probability needs, under a condensed spectrum."""
        coarse = copy(self)
        vars(coarse).pop("median", None)
        coarse._method = self._tuned(_SAMPLED)
        if not self.is_ordered:
            coarse.load = self.load.condensed(bool(self.crack.ratio_correction))
        return coarse

    def grow(
        self,
        points: Floats,
        ages: Floats = _NO_AGES,
        until: float = 0.0,
        history_points: int = 0,
        stop_m: float = np.inf,
    ) -> Grown:
        """Grow the crack at each point of standard normal space, to its end or to the size `stop_m`.

        One whose inputs are not numbers fails at once.
        """
        values, is_undefined = self.inputs.bounded(points)
        limits = self.crack.geometry.limits(values)
        samples = self._samples(values, limits, points.shape[1])
        samples["final_depth"] = np.minimum(samples["final_depth"], stop_m)
        load = self.load
        shaping = ["exponent", "upper_exponent"]
        if self.crack.ratio_correction or self.is_ordered:
            shaping += ["stress_ratio", "walker_exponent", "permanent_stress"]
            if self.crack.permanent_stress is not None:
                shaping += ["stress_range", "load_factor"]
        # An ordered load counts only its blocks' cycles, so its clock runs slow by those of no range.
        repeat = load.cycles.sum() if self.is_ordered else load.repeat
        samples["cycles_per_unit"] *= repeat / load.repeat
        grown = grow(
            samples,
            self._table,
            np.array([load.cycles, load.ranges, load.peaks]),
            repeat,
            self._method,
            is_load_shared=not self.inputs.varies(*shaping),
            ages=np.ascontiguousarray(ages, dtype=float),
            until=until,
            history_points=history_points,
        )
        is_cut_short = limits.depth < np.minimum(values["final_m"], limits.section)
        grown.ending[(grown.ending == Ending.FINAL_SIZE) & is_cut_short] = Ending.GEOMETRY_LIMIT
        grown.ending[is_undefined] = Ending.UNDEFINED
        grown.life[is_undefined] = 0.0
        return grown

    @cached_property
    def median_sample(self) -> Any:
        """The `SAMPLE` of the medians, as an array of one."""
        values = ABSENT | self.inputs.medians
        return self._samples(values, self.crack.geometry.limits(values), 1)

    def intensity(self, depths: Floats) -> Floats:
        """`Y sqrt(pi a)` at each depth, with every input at its median."""
        return intensities_at(self.median_sample, self._table, np.ascontiguousarray(depths, dtype=float))

    def _samples(self, values: dict[str, Any], limits: Limits, count: int) -> Any:
        if self._is_in_mm:
            values = values | {
                "coefficient": coefficient_in_metres(values["coefficient"], values["exponent"]),
                "upper_coefficient": coefficient_in_metres(values["upper_coefficient"], values["upper_exponent"]),
                "threshold": values["threshold"] / ROOT_MM,
            }
        samples = np.empty(count, SAMPLE)
        for name in values.keys() & set(SAMPLE.names or ()):
            samples[name] = values[name]
        samples["transition"] = np.inf
        if "upper_coefficient" in self.inputs.quantities:
            log_ratio = np.log(values["upper_coefficient"] / values["coefficient"])
            with np.errstate(all="ignore"):
                crossing = np.exp(np.divide(log_ratio, values["exponent"] - values["upper_exponent"]))
            samples["transition"] = np.where(np.isnan(crossing), np.inf, crossing)
        samples["geometry"] = self.crack.geometry.formula
        samples["width"] = values.get("diameter_m", values["width_m"])
        samples["thickness"] = values["thickness_m"]
        samples["initial_depth"] = values["initial_m"]
        samples["initial_half_length"] = values["initial_m"] / values["aspect_ratio"]
        samples["final_depth"] = np.minimum(values["final_m"], limits.depth)
        samples["final_half_length"] = limits.half_length
        samples["scale"] = values["stress_range"] * values["load_factor"]
        samples["peak_factor"] = 1 / (1 - values["stress_ratio"])
        own_peak = samples["scale"] * samples["peak_factor"] * self.load.greatest_peak
        samples["greatest_peak"] = own_peak + values["permanent_stress"]
        samples["reference_ratio"] = self.crack.ratio_correction.reference_ratio if self.crack.ratio_correction else 0
        samples["cycles_per_unit"] = values["cycles_per_year"]
        return samples
