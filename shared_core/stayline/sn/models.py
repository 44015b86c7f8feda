"""The registry of S-N models. A model listed here works in every analysis."""

from typing import Annotated, TypeAlias

from pydantic import Field

from stayline.sn.basquin import Basquin
from stayline.sn.castillo import Castillo
from stayline.sn.lognormal import Lognormal

AnyField: TypeAlias = Annotated[Basquin | Castillo | Lognormal, Field(discriminator="model")]
