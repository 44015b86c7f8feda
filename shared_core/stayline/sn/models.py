"""The registry of S-N models. A model listed here works in every analysis."""

from typing import Annotated, TypeAlias

from pydantic import Field

from stayline.sn.basquin import Basquin
from stayline.sn.castillo import Castillo
from stayline.sn.dnv import Dnv
from stayline.sn.ec3 import Ec3
from stayline.sn.lognormal import Lognormal
from stayline.sn.piecewise import Piecewise

AnyField: TypeAlias = Annotated[Basquin | Castillo | Lognormal | Piecewise | Ec3 | Dnv, Field(discriminator="model")]
