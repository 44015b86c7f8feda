"""Columns of numbers that were not read, and could fill a role or contradict what was read."""

from collections.abc import Iterator, Mapping

import numpy as np

from stayline.core import units
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import quoted
from stayline.numerics.hazard import Floats
from stayline.tables.kinds import COUNT, SPECTRUM
from stayline.tables.meaning.leftovers.headers import Purpose, purpose_of
from stayline.tables.meaning.leftovers.understood import Understood
from stayline.tables.meaning.spectra.headers import counts_applied_cycles, is_cumulative, names_a_life
from stayline.tables.meaning.vocabulary import force_term_of, term_of

_AGREEMENT = 0.03
"""Two columns agree if they differ by less than this share, which allows for rounding."""
_SAME_SHARE = 0.01
_MOST_SPECIMENS_A_ROW = 100
_SHORTEST_LIKELY_LIFE = 1000
_SHORTEST_LIKELY_WIRE_M = 0.05


def doubt_in_numbers(header: str, values: Floats, read: Understood) -> str | None:
    """Say which role a column of numbers could fill, or return None if it could fill none."""
    given = values[np.isfinite(values)]
    if read.kind is SPECTRUM and header == "end" and (np.diff(given) < 0).any():
        # A saved listing of a rainflow count, which has the residue's cycles last.
        return "it could give the order of time, and the rows are in another. For a rule of order, sort them by it"
    meaning = term_of(header).meaning
    is_constant = len(given) == len(values) and np.ptp(given) == 0
    # One number for every row of a spectrum may still be how often the whole is repeated.
    could_multiply = meaning in ("cycles", "n", "count") or (read.kind is SPECTRUM and given.min(initial=2) > 1)
    if not len(given) or (is_constant and not could_multiply):
        return None
    if purpose_of(header) in (Purpose.NAME, Purpose.DESCRIPTION) and not meaning:
        return None
    if _is_a_counter(values) or any(_follows(values, read.columns[role]) for role in read.recipes if role == "cycles"):
        return None
    if meaning in ("cycles", "n", "count") or names_a_life(header) or is_cumulative(header):
        is_explained = read.kind is SPECTRUM and (names_a_life(header) or is_cumulative(header))
        return None if is_explained or "cycles" not in read.recipes else _could_be("cycles", read)
    if meaning or force_term_of(header).meaning:
        return None
    return _by_values(header, values, given, read)


def _by_values(header: str, values: Floats, given: Floats, read: Understood) -> str | None:
    """The header says nothing, so the unit and the values must."""
    unit = term_of(header).unit or ""
    stresses = read.columns.get("stress_range")
    if unit and np.ptp(given) == 0:
        return None
    if read.stress_is_bare and stresses is not None and (units.factor(unit, "MPa") or not unit):
        if 0.1 < np.median(np.abs(given)) / max(np.median(stresses), 1e-9) < 10:
            return _could_be("stress_range", read)
    elif units.factor(unit, "MPa"):
        follows_the_range = stresses is not None and _follows(values, stresses)
        return None if follows_the_range else "its stresses differ between the rows, as a mean or a maximum would"
    if metres := units.factor(unit, "m"):
        needs_length = "length_m" in read.kind.role_names and "length_m" not in read.recipes
        is_long = given.min() * metres >= _SHORTEST_LIKELY_WIRE_M
        return _could_be("length_m", read) if needs_length and is_long else None
    if unit and not units.factor(unit, "cycles"):
        return None
    if read.kind is SPECTRUM:
        return _in_a_spectrum(values, given, read)
    return _in_a_table_of_tests(values, given, read)


def _in_a_spectrum(values: Floats, given: Floats, read: Understood) -> str | None:
    """Beside the cycles applied may stand their lives and their damage, but also the repeats of each block."""
    if given.max() < 1 or (read.has_own_name("cycles") and not read.is_typed):
        return None
    if not ("cycles" in read.options.columns or counts_applied_cycles(read.header("cycles"))):
        return _could_be("cycles", read)
    by_range = values[np.argsort(read.columns["stress_range"], kind="stable")]
    falls_as_a_life_does = np.median(given) >= _SHORTEST_LIKELY_LIFE and not (np.diff(by_range) > 0).any()
    if falls_as_a_life_does or (given != given.round()).any():
        return None
    return "it could say how often each block is repeated. If it does, multiply the cycles by it in the file"


def _in_a_table_of_tests(values: Floats, given: Floats, read: Understood) -> str | None:
    are_whole = bool((given == given.round()).all())
    distinct = np.unique(given)
    if read.lives is not None and "cycles" not in read.options.columns:
        spans_as_lives_do = given.min() > 0 and (given.max() > 1.5 * given.min() or len(given) < len(values))
        if spans_as_lives_do and (np.median(given) >= _SHORTEST_LIKELY_LIFE or read.lives_may_be_scaled):
            return _could_be("cycles", read)
    if read.outcomes_are_open and len(distinct) <= 2:
        return "its few values could mark run-outs. If they do, give column=runout:HEADER with runout_value=VALUE"
    could_count = are_whole and given.min() >= 1 and given.max() <= _MOST_SPECIMENS_A_ROW
    if could_count and COUNT in read.kind.roles and COUNT.name not in read.recipes:
        return _could_be(COUNT.name, read)
    if read.lives is not None and not are_whole and -1 <= given.min() <= given.max() < 1:
        return "it could hold stress ratios, which differ between the tests"
    return None


def _could_be(role: str, read: Understood) -> str:
    instead = f", in place of {read.header(role)!r} or beside it" if role in read.recipes else ""
    return f"it could hold the {role}{instead}. If it does, give column={role}:HEADER"


def _is_a_counter(values: Floats) -> bool:
    """Whether the values number the rows: in order from any start, or in any order from 1."""
    steps = np.diff(np.sort(values) if values.min() == 1 else values)
    return len(steps) > 0 and bool((steps == 1).all())


def _follows(values: Floats, role: Floats) -> bool:
    """Whether a column only restates a role, as a multiple of it or as its logarithm."""
    with np.errstate(all="ignore"):
        shares = (values / role, values / np.log10(role))
        return len(values) > 1 and any(np.ptp(share) < _SAME_SHARE * np.abs(share).min() for share in shares)


def contradictions(numeric: Mapping[str, Floats], read: Understood) -> Iterator[Notice]:
    """A table may give the range in several ways, and they must agree."""
    if not read.is_open("stress_range") or "stress_range" in read.options.columns:
        return
    ranges = read.columns["stress_range"]
    stresses = {}
    for header, values in numeric.items():
        meaning, unit = term_of(header)
        own_unit = term_of(read.header("stress_range")).unit
        if meaning and unit == own_unit and (factor := units.factor(unit or "MPa", "MPa")):
            stresses[meaning] = (header, values * factor)
    for meanings, weights in ((("amplitude",), (2,)), (("maximum", "minimum"), (1, -1))):
        if not set(meanings) <= stresses.keys():
            continue
        other = np.dot(weights, [stresses[meaning][1] for meaning in meanings])
        differs = np.abs(other - ranges) > _AGREEMENT * ranges + 1
        if differs.any():
            headers = [stresses[meaning][0] for meaning in meanings]
            row = int(differs.argmax())
            message = (
                f"The range of data row {row + 1} is {ranges[row]:g} MPa by {read.header('stress_range')!r}, which is "
                f"read, but {other[row]:g} MPa by {quoted(headers)}. Leave the wrong one out with ignore_column=HEADER."
            )
            yield Notice(code=Code.UNREAD_COLUMNS, message=message)
