"""The registry of S-N models. A model listed here works in every analysis."""

from typing import Annotated, TypeAlias

from pydantic import Field, TypeAdapter

from stayline.sn.basquin import Basquin
from stayline.sn.castillo import Castillo
from stayline.sn.dnv import Dnv
from stayline.sn.ec3 import Ec3
from stayline.sn.field import SnField
from stayline.sn.lognormal import Lognormal
from stayline.sn.median_curves import Bastenaire, KohoutVechet, Palmgren, SpindelHaibach, Stromeyer, Stussi, Weibull1949
from stayline.sn.piecewise import Piecewise
from stayline.sn.random_limit import RandomFatigueLimit

AnyField: TypeAlias = Annotated[
    Basquin
    | Castillo
    | Lognormal
    | Piecewise
    | Ec3
    | Dnv
    | RandomFatigueLimit
    | Stromeyer
    | Palmgren
    | Weibull1949
    | Stussi
    | KohoutVechet
    | Bastenaire
    | SpindelHaibach,
    Field(discriminator="model"),
]
FIELDS: TypeAdapter[SnField] = TypeAdapter(AnyField)
