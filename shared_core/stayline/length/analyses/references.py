"""How parameters name a strength law or a process of dependence: outright, or as the job that fits it."""

from typing import Annotated, TypeAlias

from pydantic import Tag

from stayline.engine.references import JobRef, by_key
from stayline.length.model.arma import Arma
from stayline.length.model.equal_correlation import EqualCorrelation
from stayline.length.model.strength import NormalStrength, WeibullStrength


class StrengthRef(JobRef):
    """The strength law that a `length.fit` job finds."""

    kinds = ("length.fit",)
    finds = ("strength", NormalStrength | WeibullStrength)


class DependenceRef(JobRef):
    """The process that a `length.dependence` job finds."""

    kinds = ("length.dependence",)
    finds = ("dependence", Arma)


StrengthOrFit: TypeAlias = Annotated[
    Annotated[StrengthRef, Tag("<job>")]
    | Annotated[NormalStrength, Tag("<mean>")]
    | Annotated[WeibullStrength, Tag("<shape>")],
    by_key('{"mean", "sd", "length_m"}, {"scale", "shape", "length_m"} or {"job": ID}', "job", "mean", "shape"),
]
DependenceOrFit: TypeAlias = Annotated[
    Annotated[DependenceRef, Tag("<job>")]
    | Annotated[Arma, Tag("<process>")]
    | Annotated[EqualCorrelation, Tag("<correlation>")],
    by_key(
        '{"ar": [...], "ma": [...]}, {"correlation": R} or {"job": ID}', "job", "correlation", otherwise="<process>"
    ),
]
