"""The registry of S-N models. A model listed here works in every analysis."""

from typing import Annotated, TypeAlias

from pydantic import Field, TypeAdapter

from stayline.sn.fields.basquin import Basquin
from stayline.sn.fields.castillo import Castillo
from stayline.sn.fields.code_curve import CodeCurve
from stayline.sn.fields.dnv import Dnv
from stayline.sn.fields.ec3 import Ec3
from stayline.sn.fields.field import SnField
from stayline.sn.fields.lognormal import Lognormal
from stayline.sn.fields.median_curves import (
    Bastenaire,
    KohoutVechet,
    Palmgren,
    SpindelHaibach,
    Stromeyer,
    Stussi,
    Weibull1949,
)
from stayline.sn.fields.piecewise import Piecewise
from stayline.sn.fields.random_limit import RandomFatigueLimit
from stayline.sn.fields.weibull_basquin import WeibullBasquin

AnyField: TypeAlias = Annotated[
    Basquin
    | Castillo
    | Lognormal
    | Piecewise
    | Ec3
    | Dnv
    | CodeCurve
    | RandomFatigueLimit
    | Stromeyer
    | Palmgren
    | Weibull1949
    | Stussi
    | KohoutVechet
    | Bastenaire
    | SpindelHaibach
    | WeibullBasquin,
    Field(discriminator="model"),
]
FIELDS: TypeAdapter[SnField] = TypeAdapter(AnyField)
