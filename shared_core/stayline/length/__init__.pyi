"""The length effect: the reference length of a wire's strength, and the dependence between its pieces."""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from stayline.engine.local_tables import TableLike
from stayline.engine.result import Result
from stayline.length.analyses.fit import Rival
from stayline.length.analyses.scaling import WeakestLink
from stayline.length.model.arma import Arma as Arma
from stayline.length.model.equal_correlation import EqualCorrelation as EqualCorrelation
from stayline.length.model.strength import NormalStrength as NormalStrength
from stayline.length.model.strength import WeibullStrength as WeibullStrength

__all__ = [
    "Arma",
    "DependenceResult",
    "EqualCorrelation",
    "FitResult",
    "NormalStrength",
    "WeibullStrength",
    "dependence",
    "fit",
]

class DependenceResult(Result):
    """The result of `length.dependence`."""

    dependence: Arma
    """The fitted process can be the `dependence` of another job, outright or as `{"job": ID}`."""
    order: tuple[int, int]
    """The numbers of `ar` and of `ma` coefficients in the fitted process."""
    innovation_sd: float
    """The standard deviation of the process's innovations, for pieces of unit variance."""
    independent: bool
    """This is true if the Ljung-Box test, at 5%, allows the pieces to be independent."""
    independence_p_value: float
    """The Ljung-Box p-value of the pieces being independent."""
    residual_p_value: float
    """The Ljung-Box p-value of the residuals being independent. A small one means that the process fits poorly."""
    pieces: int
    """The number of pieces that were measured."""
    mean: float
    """The mean of the pieces' values, in `unit`."""
    sd: float
    """The standard deviation of the pieces' values, in `unit`."""
    unit: str | None
    """The unit of `mean` and `sd`. The process is the same in any unit."""

class FitResult(Result):
    """The result of `length.fit`."""

    strength: NormalStrength | WeibullStrength
    """The fitted law can be the `strength` of another job, outright or as `{"job": ID}`."""
    specimens: int
    """The number of specimens, broken or not."""
    censored: int
    """The number of specimens that did not break."""
    log_likelihood: float
    """The log-likelihood of the tests under the fitted law."""
    reference_length_interval: tuple[float | None, float | None]
    """The normal model's 95% profile interval of the reference length, in metres. An unlimited end is null."""
    alternatives: dict[str, Rival]
    """The models `normal`, `normal_at_test_length` and `weibull` are each fitted by likelihood, for comparison."""
    weakest_link: WeakestLink | None
    """The weakest-link law is tested if the specimens have more than one length."""

def dependence(
    *,
    data: TableLike,
    order: Sequence[float] | NDArray[Any] | None = None,
    max_order: int = 2,
    length_m: float | None = None,
) -> DependenceResult:
    """Identify the ARMA process that links the strengths of a wire's consecutive pieces.

    The strengths of consecutive pieces of one wire are standardised, and taken as a stationary ARMA process with
    the signs of Box and Jenkins. Each order up to the greatest is fitted by likelihood, and the least AIC is
    chosen. Ljung and Box's test is applied to the pieces, and to what the process leaves unexplained.

    Args:
        data: The column `value` has the strengths of pieces, in the order in which they were cut from one wire.
        order: The numbers of `ar` and of `ma` coefficients to fit. By default the least AIC chooses them.
        max_order: The most `ar` coefficients, and the most `ma` coefficients, that are tried when AIC chooses the
            order.
        length_m: The length of each piece in metres. If given, the process is refused for pieces of any other
            length.
    """

def fit(
    *,
    data: TableLike,
    length_m: float | None = None,
    model: Literal["normal", "weibull"] = "normal",
    method: Literal["ml", "least_squares"] = "ml",
    reference_length_m: float | None = None,
) -> FitResult:
    """Estimate, from tensile tests, the reference length at which a wire's strength is normal; or a Weibull law.

    A wire is taken as a chain of independent pieces, which breaks at the weakest. Strength is normal, or Weibull,
    at one reference length, which is estimated with the other parameters unless it is given. Specimens that did not
    break contribute their survival. The reference length is weakly identified, and its interval is by profile
    likelihood.

    Args:
        data: The tests have `value` in MPa, and optionally `length_m`, `count`, and `censored` where a specimen
            held.
        length_m: The specimens' length in metres, if the data have no such column.
        model: The law of strength at the reference length is normal or Weibull.
        method: The law is fitted by maximum likelihood (`ml`), or by least squares on probability paper.
        reference_length_m: This fixes the length in metres at which strength is normal, or at which the Weibull law
            is stated.
    """
