"""The summary of `load.traffic`."""

from stayline.core.schema import Model, Sparse


class VehicleShare(Model):
    """One type of vehicle or, in weigh-in-motion records, all those with one number of axles."""

    name: str
    """What it is called."""
    per_year: float
    """Its passages in a year."""
    max_range: float
    """The greatest range of its passage, in MPa."""
    cycles: float
    """Its cycles in a year."""
    damage_shares: list[float]
    """Its share of the moment for each of `slopes`, which is its share of the damage on a curve of that one slope."""


class TrafficSummary(Sparse):
    source: str
    """Where the vehicles come from."""
    vehicles_per_year: float
    """The passages in a year."""
    million_tonnes_per_year: float | None = None
    """The tonnage of the Eurocode's trains."""
    records: int | None = None
    """The number of rows of weigh-in-motion records that were used."""
    recorded_years: float | None = None
    """The time that the records are taken to cover."""
    dynamic_factor: float
    """The factor that every stress includes."""
    duration_years: float
    """The time that the spectrum covers, which is one year."""
    cycles: float
    """The number of cycles in a year."""
    max_range: float
    """The greatest range of any passage, in MPa."""
    max_stress: float
    """The greatest stress that any passage adds to the permanent stress, in MPa."""
    min_stress: float
    """The least, in MPa."""
    slopes: list[float]
    """The S-N slopes to which the lists of moments, equivalent ranges and shares belong."""
    moments: list[float]
    """A year's `sum n s^m` for each of `slopes`, with `s` in MPa."""
    equivalent_ranges: list[float]
    """The range of equal damage to one year, for each of `slopes`: `(moment / equivalent_cycles)^(1/m)`."""
    vehicles: list[VehicleShare]
    """What each type of vehicle adds."""
