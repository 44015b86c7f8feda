"""Finding lives or crack-growth curves in a table of any columns."""

from typing import Literal, TypeAlias

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError
from stayline.core.schema import Model
from stayline.core.words import quoted
from stayline.engine.references import Name
from stayline.markov.model.sequence import HORIZON
from stayline.numerics.hazard import Floats
from stayline.tables.meaning.counts import repeated
from stayline.tables.meaning.growth.curve import Curve
from stayline.tables.meaning.growth.table import MOST_SPECIMENS, CurveTable
from stayline.tables.meaning.laboratory.outcomes import has_runouts
from stayline.tables.meaning.vocabulary import term_of

Form: TypeAlias = Literal["lives", "wide", "long"]

_CONDITIONS = ("stress_range", "length_m")
"""Columns that describe the tests, and must be the same for all."""
_FEWEST_SPECIMENS = 3
_MOST_CYCLES = HORIZON / 1000
"""The longest test, which leaves the chain's upper tail within the horizon."""


class Layout(Model):
    """How a table of tests is laid out."""

    form: Form | None = None
    """The table has a row a specimen (`lives`), a column a specimen (`wide`) or a row a reading (`long`). By default
    this is inferred.
    """
    cycles_column: Name | None = None
    """The name of the column of cycles, by default `cycles`. In a wide table that has one, the specimens' columns hold
    damage.
    """
    damage_column: Name | None = None
    """The name of the column of crack length, or of any measure that grows. By default it is `damage` or, in a wide
    table, the first column.
    """
    specimen_column: Name | None = None
    """The name of the column that names the specimens in a long table, by default `specimen`."""


class Readings(CurveTable):
    """A table of tests, with the role of each of its columns worked out."""

    conditions = _CONDITIONS
    most_cycles = _MOST_CYCLES

    def __init__(self, table: pa.Table, layout: Layout) -> None:
        super().__init__(table, layout.cycles_column, layout.specimen_column, layout.damage_column)
        self._count = next((name for name in self._spare if term_of(name).meaning == "count"), None)
        self._outcomes = self._find_outcomes()
        self.form = layout.form or self._infer_form()

    @property
    def _spare(self) -> list[str]:
        """The columns that hold neither cycles, specimens nor damage."""
        return self._other_than(self._cycles, self._specimen, self._damage) if len(self._names) > 1 else []

    def _find_outcomes(self) -> dict[str, bool]:
        """The columns that give outcomes, and whether each has run-outs."""
        if not self._cycles:
            return {}
        outcomes = {name: has_runouts(name, self._table[name].combine_chunks()) for name in self._spare}
        return {name: has_any for name, has_any in outcomes.items() if has_any is not None}

    def _infer_form(self) -> Form:
        others = self._other_than(self._cycles, self._specimen, self._count, *self._outcomes)
        if len(self._names) == 1 or (self._cycles and {name.lower() for name in others} <= set(_CONDITIONS)):
            return "lives"
        if self._cycles and self._specimen:
            return "long"
        if not (self._cycles or self._specimen) and len(self._names) > 3:
            return "wide"
        raise InputError(
            f"the table's form is not clear from its columns, {quoted(self._names)}; give form, and name them"
        )

    @property
    def damage_name(self) -> str:
        if self._damage:
            return self._damage
        if self.form == "wide":
            return "damage" if self._cycles else self._names[0]
        others = self._other_than(self._cycles, self._specimen)
        if len(others) != 1:
            raise InputError("a long table needs a column of damage; name it in damage_column")
        return others[0]

    @property
    def unread(self) -> list[str]:
        """Columns that might have changed the meaning of the others."""
        if self.form == "wide" or len(self._names) == 1:
            return []
        used = [self.damage_name] if self.form == "long" else [self._count, *self._outcomes]
        others = self._other_than(self._cycles, self._specimen, *used)
        return [name for name in others if name.lower() not in _CONDITIONS]

    def unused(self) -> dict[str, str]:
        """The options that name a column for which this form has no use, and why."""
        reason = f"the data are of the form {self.form!r}"
        if self.form == "long":
            return {}
        has_damage = self.form == "wide" and not self._cycles
        return {"specimen_column": reason} | ({} if has_damage else {"damage_column": reason})

    def lives(self) -> Floats:
        if not self._cycles and len(self._names) > 1:
            raise InputError("the form 'lives' needs its column of lives; name it in cycles_column")
        censored = [name for name, has_any in self._outcomes.items() if has_any]
        if censored:
            raise InputError(
                f"{censored[0]!r} marks censored tests, and run-outs have no life to average; fit them with sn.fit, "
                "and give markov.life the field"
            )
        lives = self._cycles_in(self._cycles or self._names[0])
        bad = np.flatnonzero(~(lives >= 1))
        if bad.size:
            raise InputError(f"data row {bad[0] + 1}: a life must be given, and be at least one cycle")
        if self._count:
            rows = pa.table({self._count: self._numbers(self._count), "": lives})
            lives = repeated(rows, self._count, MOST_SPECIMENS)[0].to_numpy()
        self._check_count(len(lives), "lives")
        self._check_replicates()
        self.notes += [f"By {name!r}, every specimen failed." for name in self._outcomes]
        if self._specimen:
            self.notes.append(f"{self._specimen!r} only names the specimens.")
        return lives

    def curves(self) -> list[Curve]:
        self._check_replicates()
        return self._wide() if self.form == "wide" else self._long()

    def _check_replicates(self) -> None:
        for name in self._names:
            if name.lower() not in _CONDITIONS:
                continue
            values = self._table[name].unique()
            if len(values) > 1:
                raise InputError(f"the tests differ in {name}, and a chain describes one load level; fit each alone")
            self.notes.append(f"The chain is for the tests' {name} of {values[0]}.")

    def _check_count(self, specimens: int, form: str) -> None:
        if specimens < _FEWEST_SPECIMENS:
            found = f"in the form {form!r} there are {specimens:,}"
            raise InputError(f"a variance needs at least {_FEWEST_SPECIMENS} specimens, and {found}")
        super()._check_count(specimens, form)
