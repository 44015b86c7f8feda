"""Random variables, each as a rising function of a standard normal score: `x = F^-1(Phi(z))`.

This is a simulation's hot path, so the quantiles come from `scipy.special` and not through `scipy.stats`, against which
they are tested. Both tails keep their precision.
"""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, StrictBool, model_validator
from scipy import interpolate, special

from stayline.core.errors import InputError
from stayline.core.schema import Number, Sparse
from stayline.numerics.expressions import LONGEST, Expression
from stayline.numerics.hazard import Values

Parameter: TypeAlias = Number | Annotated[str, Field(max_length=LONGEST)]
_MOMENTS = ("mean", "sd")
_LEAST_GEV_SHAPE = 1e-5
"""The GEV's moments cancel at a shape of 0. A smaller shape takes those of this, which differ by some millionths."""


class Distribution(Sparse):
    """A random variable. A parameter is a number, or an expression in other variables, on which it is conditional."""

    distribution: str
    """The name of the variable's law."""
    permanent: StrictBool = False
    """A permanent variable is drawn once for the whole life, like a built weight. Any other is drawn anew each year."""

    forms: ClassVar[tuple[tuple[str, ...], ...]]
    """The sets of parameters, of which exactly one is given."""
    optional: ClassVar[tuple[str, ...]] = ()
    """The parameters that may be added to any of those sets."""
    needs: ClassVar[str]
    """What makes the parameters valid, in words."""
    cost: ClassVar[int] = 40
    """The work of one sample; roughly, in nanoseconds."""

    @abstractmethod
    def _at(self, *args: Any, **parameters: Any) -> Values:
        """The quantile at a normal score, from the given parameters by name. It is NaN where they are not valid."""

    @cached_property
    def _parameters(self) -> dict[str, float | Expression]:
        parameters: dict[str, float | Expression] = {}
        for name, given in self.model_dump(exclude={"distribution", "permanent"}, exclude_none=True).items():
            try:
                parameters[name] = Expression(given) if isinstance(given, str) else np.float64(given)
            except InputError as error:
                raise ValueError(f"{name}: {error}") from None
        return parameters

    @property
    def expressions(self) -> dict[str, Expression]:
        """The parameters that are given as expressions."""
        return {name: given for name, given in self._parameters.items() if isinstance(given, Expression)}

    def at(self, score: Values, others: Mapping[str, Values]) -> Values:
        """The value at a standard normal score, given the values of the `others` that its expressions name."""
        parameters = self._parameters | {name: np.asarray(given(others)) for name, given in self.expressions.items()}
        with np.errstate(all="ignore"):
            return self._at(score, **parameters)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any(self._parameters.keys() - self.optional == set(form) for form in self.forms):
            raise ValueError(f"{self.distribution} takes {'; or '.join(', '.join(form) for form in self.forms)}")
        if not any(given.names for given in self.expressions.values()) and np.isnan(self.at(0.0, {})):
            raise ValueError(f"{self.distribution} needs {self.needs}")
        return self


class _ByMoments(Distribution):
    """A law that may be given by its mean and standard deviation, instead of by its own parameters."""

    mean: Parameter | None = None
    """The mean of the variable, in its own unit."""
    sd: Parameter | None = None
    """The standard deviation of the variable, in its own unit."""


class Constant(Distribution):
    """A number; or, as an expression, a quantity derived from other variables."""

    distribution: Literal["constant"]
    """`constant` selects a number or an expression."""
    value: Parameter
    """The value is a number, or an expression in other variables."""

    forms = (("value",),)
    needs = "a value"
    cost = 0

    def _at(self, score: Values, value: Any) -> Values:
        return value


class Normal(_ByMoments):
    """The normal law, `F = Phi((x - mean) / sd)`."""

    distribution: Literal["normal"]
    """`normal` selects the normal law."""

    forms = (_MOMENTS,)
    needs = "sd > 0"
    cost = 2

    def _at(self, score: Values, mean: Any, sd: Any) -> Values:
        return mean + _positive(sd) * score


class Lognormal(_ByMoments):
    """The lognormal law, `F = Phi((ln x - log_mean) / log_sd)`. `mean` and `sd` are those of the variable itself."""

    distribution: Literal["lognormal"]
    """`lognormal` selects the lognormal law."""
    log_mean: Parameter | None = None
    """The mean of the variable's natural logarithm. Give it with `log_sd`, instead of `mean` and `sd`."""
    log_sd: Parameter | None = None
    """The standard deviation of the variable's natural logarithm."""

    forms = (_MOMENTS, ("log_mean", "log_sd"))
    needs = "mean > 0 and sd > 0, or log_sd > 0"
    cost = 6

    def _at(self, score: Values, mean: Any = None, sd: Any = None, log_mean: Any = 0, log_sd: Any = 0) -> Values:
        if mean is not None:
            log_sd = np.sqrt(np.log1p((_positive(sd) / _positive(mean)) ** 2))
            log_mean = np.log(mean) - log_sd**2 / 2
        return np.exp(log_mean + _positive(log_sd) * score)


class Gumbel(_ByMoments):
    """Gumbel's law of largest values, `F = exp(-exp(-(x - location) / scale))`."""

    distribution: Literal["gumbel"]
    """`gumbel` selects Gumbel's law of largest values."""
    location: Parameter | None = None
    """The location is the mode, in the variable's unit. Give it with `scale`, instead of `mean` and `sd`."""
    scale: Parameter | None = None
    """The scale, in the variable's unit, is `sd sqrt(6) / pi`."""

    forms = (_MOMENTS, ("location", "scale"))
    needs = "sd > 0 or scale > 0"

    def _at(self, score: Values, mean: Any = None, sd: Any = None, location: Any = 0, scale: Any = 0) -> Values:
        if mean is not None:
            scale = sd * np.sqrt(6) / np.pi
            location = mean - np.euler_gamma * scale
        return location - _positive(scale) * np.log(-special.log_ndtr(score))


class Gev(_ByMoments):
    """The generalised extreme value law, `F = exp(-(1 + shape (x - location) / scale)^(-1 / shape))`."""

    distribution: Literal["gev"]
    """`gev` selects the generalised extreme value law."""
    location: Parameter | None = None
    """The location, in the variable's unit. Give it with `scale`, instead of `mean` and `sd`."""
    scale: Parameter | None = None
    """The scale, in the variable's unit."""
    shape: Parameter | None = None
    """The shape is positive for a heavy tail, and 0 for Gumbel's law. SciPy's sign is the opposite."""

    forms = ((*_MOMENTS, "shape"), ("location", "scale", "shape"))
    needs = "scale > 0, or sd > 0 and shape < 0.5"

    def _at(
        self, score: Values, shape: Any, mean: Any = None, sd: Any = None, location: Any = 0, scale: Any = 0
    ) -> Values:
        if mean is not None:
            # The variance is finite only below a shape of 0.5.
            xi = np.where(abs(shape) < _LEAST_GEV_SHAPE, _LEAST_GEV_SHAPE, 0.5 - _positive(0.5 - shape))
            # With g_k = Gamma(1 - k xi): mean = location + scale (g1 - 1) / xi, and sd = scale sqrt(g2 - g1^2) / |xi|.
            log_g1 = special.gammaln(1 - xi)
            log_g2 = special.gammaln(1 - 2 * xi)
            scale = sd * abs(xi) / (np.exp(log_g1) * np.sqrt(np.expm1(log_g2 - 2 * log_g1)))
            location = mean - scale * np.expm1(log_g1) / xi
        return location - _positive(scale) * special.boxcox(-special.log_ndtr(score), -shape)


class Weibull(_ByMoments):
    """Weibull's law, `F = 1 - exp(-((x - location) / scale)^shape)`."""

    distribution: Literal["weibull"]
    """`weibull` selects Weibull's law."""
    location: Parameter | None = None
    """The least possible value, in the variable's unit. By default it is 0."""
    scale: Parameter | None = None
    """The scale, in the variable's unit. Give it with `shape`, instead of `mean` and `sd`."""
    shape: Parameter | None = None
    """The shape, or Weibull modulus. A larger one means less scatter."""

    forms = (_MOMENTS, ("scale", "shape"))
    optional = ("location",)
    needs = "scale > 0 and shape > 0, or sd from 0.0002 to 400 times (mean - location) and positive"

    def _at(
        self, score: Values, mean: Any = None, sd: Any = None, location: Any = 0, scale: Any = 0, shape: Any = 0
    ) -> Values:
        if mean is not None:
            shape = np.exp(_weibull_log_shape()(np.log(sd / (mean - location))))
            scale = (mean - location) / special.gamma(1 + 1 / shape)
        return location + _positive(scale) * np.exp(np.log(-special.log_ndtr(-score)) / _positive(shape))


class Uniform(_ByMoments):
    """The uniform law, `F = (x - lower) / (upper - lower)`."""

    distribution: Literal["uniform"]
    """`uniform` selects the uniform law."""
    lower: Parameter | None = None
    """The least possible value, in the variable's unit. Give it with `upper`, instead of `mean` and `sd`."""
    upper: Parameter | None = None
    """The greatest possible value, in the variable's unit."""

    forms = (_MOMENTS, ("lower", "upper"))
    needs = "sd > 0, or lower < upper"
    cost = 20

    def _at(self, score: Values, mean: Any = None, sd: Any = None, lower: Any = 0, upper: Any = 0) -> Values:
        if mean is not None:
            lower = mean - np.sqrt(3) * sd
            upper = mean + np.sqrt(3) * sd
        return lower + _positive(upper - lower) * special.ndtr(score)


class Exponential(_ByMoments):
    """The exponential law, `F = 1 - exp(-rate (x - location))`. Given `mean` and `sd`, the location is `mean - sd`."""

    distribution: Literal["exponential"]
    """`exponential` selects the exponential law."""
    rate: Parameter | None = None
    """The rate is `1 / sd`, in the reciprocal of the variable's unit. Give it instead of `mean` and `sd`."""
    location: Parameter | None = None
    """The least possible value, in the variable's unit. It goes with `rate`, and by default is 0."""

    forms = (_MOMENTS, ("mean",), ("rate",), ("rate", "location"))
    needs = "rate > 0, sd > 0, or a lone mean > 0"

    def _at(self, score: Values, mean: Any = None, sd: Any = None, rate: Any = None, location: Any = 0) -> Values:
        if sd is None:
            sd = mean if rate is None else 1 / _positive(rate)
        else:
            location = mean - sd
        return location - _positive(sd) * special.log_ndtr(-score)


class Gamma(_ByMoments):
    """The gamma law, whose density is proportional to `x^(shape - 1) exp(-x / scale)`."""

    distribution: Literal["gamma"]
    """`gamma` selects the gamma law."""
    shape: Parameter | None = None
    """The shape is `(mean / sd)^2`. Give it with `scale`, instead of `mean` and `sd`."""
    scale: Parameter | None = None
    """The scale, in the variable's unit, is `sd^2 / mean`."""

    forms = (_MOMENTS, ("shape", "scale"))
    needs = "positive parameters"
    cost = 600

    def _at(self, score: Values, mean: Any = None, sd: Any = None, shape: Any = 0, scale: Any = 0) -> Values:
        if mean is not None:
            shape = (mean / _positive(sd)) ** 2
            scale = sd**2 / mean
        shape, tail, is_low = np.broadcast_arrays(_positive(shape), special.ndtr(-np.abs(score)), score <= 0)
        value = np.empty(shape.shape)
        value[is_low] = special.gammaincinv(shape[is_low], tail[is_low])
        value[~is_low] = special.gammainccinv(shape[~is_low], tail[~is_low])
        return _positive(scale) * value


class Beta(_ByMoments):
    """The beta law, whose density is proportional to `(x - lower)^(alpha - 1) (upper - x)^(beta - 1)`."""

    distribution: Literal["beta"]
    """`beta` selects the beta law."""
    alpha: Parameter | None = None
    """The shape parameter of the lower end. Give it with `beta`, instead of `mean` and `sd`."""
    beta: Parameter | None = None
    """The shape parameter of the upper end."""
    lower: Parameter | None = None
    """The least possible value, in the variable's unit. By default it is 0."""
    upper: Parameter | None = None
    """The greatest possible value, in the variable's unit. By default it is 1."""

    forms = (_MOMENTS, ("alpha", "beta"))
    optional = ("lower", "upper")
    cost = 1000
    needs = "lower < upper, and alpha > 0 and beta > 0, or 0 < sd^2 < (mean - lower) (upper - mean)"

    def _at(
        self,
        score: Values,
        mean: Any = None,
        sd: Any = None,
        alpha: Any = 0,
        beta: Any = 0,
        lower: Any = 0,
        upper: Any = 1,
    ) -> Values:
        width = _positive(upper - lower)
        if mean is not None:
            total = (mean - lower) * (upper - mean) / _positive(sd) ** 2 - 1
            alpha = total * (mean - lower) / width
            beta = total * (upper - mean) / width
        alpha = _positive(alpha)
        beta = _positive(beta)
        # The upper half is the lower half of the mirrored law, which keeps its tail precise.
        is_low = score <= 0
        near_shape = np.where(is_low, alpha, beta)
        far_shape = np.where(is_low, beta, alpha)
        from_nearer_end = width * special.betaincinv(near_shape, far_shape, special.ndtr(-np.abs(score)))
        return np.where(is_low, lower + from_nearer_end, upper - from_nearer_end)


Variable: TypeAlias = Annotated[
    Normal | Lognormal | Gumbel | Gev | Weibull | Uniform | Exponential | Gamma | Beta | Constant,
    Field(discriminator="distribution"),
]


def _positive(value: Values) -> Values:
    """The value where it is positive, and NaN elsewhere."""
    return np.where(value > 0, value, np.nan)


@cache
def _weibull_log_shape() -> Any:
    """A spline from `ln cov` to `ln shape`, which inverts `cov^2 = Gamma(1 + 2/shape) / Gamma(1 + 1/shape)^2 - 1`."""
    shape = np.geomspace(1e4, 0.1, 2000)
    variance = np.expm1(special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape))
    return interpolate.CubicSpline(np.log(variance) / 2, np.log(shape), extrapolate=False)
