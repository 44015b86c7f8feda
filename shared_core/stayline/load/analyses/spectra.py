"""Reading a spectrum, in MPa, for every job kind that takes one."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
from pydantic import TypeAdapter

from stayline.core.errors import InputError, at
from stayline.core.quantities import IN_MPA, Heading
from stayline.core.schema import LARGEST_STRESS
from stayline.core.warning_codes import Code
from stayline.engine.inputs import Inputs
from stayline.engine.references import JobTableRef, Spectrum, Table
from stayline.load.model.conversion import ToStress, doubt_unit
from stayline.load.model.spectra import Origin
from stayline.numerics.hazard import Floats
from stayline.tables.kinds import SIGNAL, SPECTRUM
from stayline.tables.meaning.records.signals import SignalReading


def read_spectrum(
    inputs: Inputs, table: Spectrum, parameter: str, to_stress: ToStress
) -> tuple[Floats, Floats, Origin]:
    """Return a spectrum's ranges in MPa, its cycles, and its origin. `parameter` names it in messages."""
    blocks, origin = read_blocks(inputs, table, parameter, to_stress)
    if "mean_stress" in blocks.column_names and blocks["mean_stress"].to_numpy().any():
        inputs.warn(
            Code.MEAN_STRESS_IGNORED, f"The mean_stress of {parameter} is not used; correct for it in counting."
        )
    inputs.inherited_warnings += origin.warnings
    return blocks["stress_range"].to_numpy(), blocks["cycles"].to_numpy(), origin


def read_blocks(inputs: Inputs, table: Spectrum, parameter: str, to_stress: ToStress) -> tuple[pa.Table, Origin]:
    """A spectrum's rows in MPa, with any `mean_stress`, and its origin, whose warnings the caller must pass on."""
    source = inputs.source(table, parameter)
    origin = Origin.of(source.metadata)
    if not origin.is_whole:
        raise InputError("lists only some of the cycles; use the table 'spectrum'", field=parameter)
    if Origin.is_in(source.metadata):
        blocks = read_counted(inputs, table, parameter, to_stress, ["stress_range", "mean_stress"])
    else:
        to_stress.as_stress(IN_MPA)  # Refuses a modulus or an area, which such a table has no use for.
        blocks = inputs.table(table, SPECTRUM, parameter)
    return blocks, origin


def read_counted(inputs: Inputs, table: Spectrum, parameter: str, to_stress: ToStress, stresses: list[str]) -> pa.Table:
    """The `cycles` of a table that a count made, and those of `stresses` that it has, brought to MPa.

    A listing of single cycles is put in the order in which they end, as those of a signal are.
    """
    source = inputs.source(table, parameter)
    heading = Origin.of(source.metadata).heading or _heading_in_format_1(inputs, table)
    with _unit_belongs_to_the_count(parameter):
        conversion = to_stress.as_stress(heading)
    names = [name for name in stresses if name in source.names]
    with at(parameter):
        absent = [name for name in (stresses[0], "cycles") if name not in source.names]
        if absent:
            raise InputError(f"has no column {absent[0]!r}; use the table 'spectrum'")
        columns = [*names, "cycles", *(["end"] if "end" in source.names else [])]
        batches = list(source.batches(columns))
    rows = {name: np.concatenate([[], *(batch[name] for batch in batches)]) for name in columns}
    if "end" in rows:
        # A count lists its half cycles last, and the overloads are among them.
        in_time = np.argsort(rows.pop("end"), kind="stable")
        rows = {name: values[in_time] for name, values in rows.items()}
        if not isinstance(table, JobTableRef):
            # Its rows may have been put in another order on purpose.
            inputs.notes.append(f"The cycles of {parameter} are taken in the order of their column 'end'.")
    rows |= {name: rows[name] * abs(conversion.factor) for name in names}
    greatest = rows[stresses[0]].max(initial=0.0)
    with _unit_belongs_to_the_count(parameter):
        conversion.check(greatest)
    if greatest > LARGEST_STRESS:
        message = f"has a range of {greatest:.4g} MPa, and the limit is {LARGEST_STRESS:g}; check its unit"
        raise InputError(message, field=parameter)
    inputs.inherited_warnings += conversion.warnings
    if conversion.option:
        inputs.inherited_warnings += doubt_unit(greatest)
    inputs.notes += conversion.notes
    return pa.table(rows)


def _heading_in_format_1(inputs: Inputs, table: Spectrum) -> Heading:
    """What was counted, for a table of format 1. The table does not say, but the job that made it does."""
    params = inputs.stored_params(table) if isinstance(table, JobTableRef) else {}
    if not isinstance(table, JobTableRef) or params.get("scale") != 1:
        return IN_MPA
    position = table.table.rpartition("_")[2]
    channel = inputs.stored_result(table)["summary"]["channels"][int(position) - 1 if position.isdigit() else 0]
    signal = inputs.source(TypeAdapter(Table).validate_python(params["signal"]), "signal")
    return SignalReading(signal, SIGNAL).headings.get(channel["channel"], Heading(name=channel["channel"]))


@contextmanager
def _unit_belongs_to_the_count(parameter: str) -> Iterator[None]:
    """Point a refusal of `unit` or `scale` at the count that made the spectrum, whose options they are."""
    try:
        yield
    except InputError as error:
        if error.field not in ("unit", "scale"):
            raise
        raise InputError(f"in the count that made it, {error}", field=parameter) from None
