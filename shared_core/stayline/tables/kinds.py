"""The kinds of dataset, and what each of their columns may hold."""

from dataclasses import dataclass

from stayline.core.errors import unknown
from stayline.tables.options import ListOptions, Options


@dataclass(frozen=True)
class Role:
    """A column that a kind of dataset expects, with its unit and the limits of its values in that unit."""

    name: str
    unit: str | None = None
    least: float = 0.0
    most: float = 1e30
    required: bool = True
    is_flag: bool = False
    """Whether the column gives each specimen's outcome, run-out or failure, and not a number."""
    keeps_unit: bool = False
    """Whether any unit is accepted, and reported without conversion."""


@dataclass(frozen=True)
class Kind:
    """A kind of dataset: the columns that it needs and the most rows that it may have."""

    name: str
    most_rows: int
    roles: tuple[Role, ...] = ()
    """A kind without roles keeps every column under its own name."""
    may_be_empty: bool = False
    is_list: bool = False
    """Whether it lists named things. No line of it is then taken for a comment or a footer."""

    def options(self, given: Options) -> Options:
        """Those with which to open a file of this kind."""
        return ListOptions.model_validate(given.model_dump(exclude_unset=True)) if self.is_list else given

    @property
    def role_names(self) -> list[str]:
        return [role.name for role in self.roles]

    def describe_roles(self) -> str:
        return ", ".join(role.name if role.required else f"{role.name} (optional)" for role in self.roles)


COUNT = Role("count", most=100_000, required=False)
"""The number of specimens for which a row stands."""

SN_TESTS = Kind(
    "sn_tests",
    100_000,
    (
        Role("stress_range", "MPa", least=1e-6, most=1e5),
        Role("cycles", "cycles", least=1e-3),
        Role("runout", required=False, is_flag=True),
        Role("length_m", "m", least=1e-6, most=1e6, required=False),
        COUNT,
    ),
)
SPECTRUM = Kind(
    "spectrum",
    10_000_000,
    (
        Role("stress_range", "MPa", most=1e5),
        Role("cycles", "cycles"),
        Role("mean_stress", "MPa", least=-1e5, most=1e5, required=False),
    ),
    may_be_empty=True,
)
SIGNAL = Kind("signal", 10_000_000_000, may_be_empty=True)
VEHICLES = Kind("vehicles", 1_000_000_000)
MEMBERS = Kind("members", 10_000, is_list=True)
TABLE = Kind("table", 1_000_000)

KINDS = {kind.name: kind for kind in (SN_TESTS, SPECTRUM, SIGNAL, VEHICLES, MEMBERS, TABLE)}


def kind_of(name: str) -> Kind:
    if name not in KINDS:
        raise unknown("kind of dataset", name, KINDS, field="kind")
    return KINDS[name]
