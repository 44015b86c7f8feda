"""A model and a method together: the one way in which fits, bootstraps and planning studies estimate a field."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
from pydantic import model_validator

from stayline.core.errors import FitError, TooLargeError
from stayline.core.schema import Model
from stayline.numerics.hazard import Floats
from stayline.sn.fields.castillo import StressScale
from stayline.sn.fields.field import SnField
from stayline.sn.fields.piecewise import Slope
from stayline.sn.fields.random_limit import Distribution
from stayline.sn.fitting.basquin_fit import fit_basquin
from stayline.sn.fitting.castillo_em import fit_castillo_em
from stayline.sn.fitting.castillo_fit import CastilloFamily
from stayline.sn.fitting.classification import earn_dnv, earn_ec3
from stayline.sn.fitting.curve_families import CurveFamily, LevelFamily, RandomLimitFamily
from stayline.sn.fitting.family import Family, validated
from stayline.sn.fitting.regression import Regression
from stayline.sn.fitting.specimens import Specimens

LikelihoodModel: TypeAlias = Literal[
    "basquin",
    "castillo",
    "random_fatigue_limit",
    "lognormal",
    "piecewise",
    "stromeyer",
    "palmgren",
    "weibull_1949",
    "stussi",
    "kohout_vechet",
    "bastenaire",
    "spindel_haibach",
]
Method: TypeAlias = Literal["ml", "penalised", "em", "least_squares"]

MOST_SEARCHED_SPECIMENS = 5000
"""The most specimens for a general search or a bootstrap, which evaluate the likelihood thousands of times."""
_METHODS: dict[str, tuple[Method, ...]] = {
    "basquin": ("ml", "least_squares"),
    "castillo": ("penalised", "ml", "em"),
    "ec3": ("least_squares",),
    "dnv": ("least_squares",),
}
"""The methods of the models that have estimators of their own, the default first. Any other has only `ml`."""


@dataclass(frozen=True)
class Fit:
    """A fitted field, with what is needed to bound its answers."""

    field: SnField
    parameters: int
    """The number of parameters that were estimated."""
    family: Family | None = None
    """The model's likelihood, if the fit was by likelihood."""
    point: Floats | None = None
    """The field's coordinates in that family, if a search found them."""
    regression: Regression | None = None
    """The line, if the fit was Basquin's by least squares."""


class Estimator(Model):
    """An S-N model, and the method by which it is fitted."""

    model: LikelihoodModel | Literal["ec3", "dnv", "compare", "ensemble"]
    """The S-N model to fit. `ensemble` weighs several, and is the one to use for a cable. `ec3` and `dnv` find the
    code's curve that the tests earn, and `compare` fits and ranks the single models."""
    method: Method | None = None
    """The estimator. `castillo` has `penalised` (the default), `ml` and `em`; `basquin` has `ml` (the default) and
    `least_squares`."""
    slope: Slope | None = None
    """The slope at which to fix a `least_squares` line. By default it is estimated."""
    stress_scale: StressScale = "log"
    """The stress in `castillo`: `log` has `V = (ln N - b)(ln s - c)`, and `linear` has `V = (ln N - b)(s - c)`."""
    life_distribution: Distribution = "normal"
    """The distribution of `ln N` in `random_fatigue_limit`: normal, or smallest extreme value (`sev`)."""
    limit_distribution: Distribution = "normal"
    """The distribution of the log of the limit in `random_fatigue_limit`: normal, or smallest extreme value (`sev`)."""
    environment: Literal["air", "seawater_cp", "free_corrosion"] = "air"
    """The surroundings for which a `dnv` curve is chosen. `seawater_cp` is seawater with cathodic protection."""

    @property
    def chosen_method(self) -> Method:
        return self.method or _METHODS.get(self.model, ("ml",))[0]

    @property
    def is_quick(self) -> bool:
        """Whether a fit takes about a millisecond, and not a tenth of a second or more."""
        return self.model in _METHODS

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        methods = _METHODS.get(self.model, ("ml",))
        if self.chosen_method not in methods:
            raise ValueError(f"the method for model {self.model!r} is {' or '.join(methods)}")
        if self.slope and (self.model, self.method) != ("basquin", "least_squares"):
            raise ValueError("slope can be fixed only for model 'basquin' with method 'least_squares'")
        if "sev" in (self.life_distribution, self.limit_distribution) and self.model != "random_fatigue_limit":
            raise ValueError("life_distribution and limit_distribution are for model 'random_fatigue_limit'")
        if self.stress_scale != "log" and self.model != "castillo":
            raise ValueError(
                "stress_scale is for model 'castillo' alone; in 'ensemble' and 'compare' it is always 'log'"
            )
        if self.environment != "air" and self.model != "dnv":
            raise ValueError("environment is for model 'dnv'")
        return self

    def fit(self, specimens: Specimens, near: Floats | None = None) -> Fit:
        """Fit the model. `near` is the `point` of a fit to similar tests, from which a search may start."""
        method = self.chosen_method
        if method in ("em", "least_squares") and (specimens.relative_length != 1).any():
            raise FitError(f"method {method!r} needs specimens of one length, that of the field", field="data")
        if method == "em":
            return Fit(fit_castillo_em(specimens, self.stress_scale), parameters=5)
        if self.model == "ec3":
            return Fit(earn_ec3(specimens), parameters=2)
        if self.model == "dnv":
            return Fit(earn_dnv(specimens, self.environment), parameters=2)
        if method == "least_squares":
            regression = Regression(specimens, self.slope)
            return Fit(regression.field, parameters=2 if self.slope else 3, regression=regression)
        if not self.is_quick and len(specimens) > MOST_SEARCHED_SPECIMENS:
            raise TooLargeError(
                f"model {self.model!r} takes at most {MOST_SEARCHED_SPECIMENS:,} specimens", field="data"
            )
        family = self._family(specimens)
        if self.model == "basquin":
            return Fit(fit_basquin(specimens), parameters=3, family=family)
        point = family.maximise(near)
        with np.errstate(all="ignore"):
            return Fit(validated(family.field(point)), parameters=len(point), family=family, point=point)

    def _family(self, specimens: Specimens) -> Family:
        if self.model == "castillo":
            is_penalised = self.chosen_method == "penalised"
            return CastilloFamily(specimens, is_penalised, self.stress_scale)
        if self.model == "random_fatigue_limit":
            return RandomLimitFamily(specimens, self.life_distribution, self.limit_distribution)
        return LevelFamily(specimens) if self.model == "lognormal" else CurveFamily(specimens, self.model)
