"""Telling from a file's headers and first rows which kind of dataset it holds.

Nothing here converts a value. The kind only chooses the reading, which then makes all of its own checks.
"""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stayline.tables.kinds import MEMBERS, SIGNAL, SN_TESTS, SPECTRUM, TABLE, VEHICLES, Kind
from stayline.tables.meaning.dates import looks_like_moment
from stayline.tables.meaning.laboratory.outcome_words import mentions_runouts
from stayline.tables.meaning.laboratory.outcomes import polarity
from stayline.tables.meaning.spectra import headers as spectra
from stayline.tables.meaning.spectra.bins import is_bin
from stayline.tables.meaning.vocabulary import force_term_of, label_of, term_of
from stayline.tables.sources import Source

AUTO = "auto"
"""The name that asks for detection, in place of a kind's."""

_ROWS_OF_A_RECORD = 1000
"""So many rows were logged, and not typed."""
_WIDEST_TESTS = 4
"""The greatest range of a test series is seldom more than so many times its least. A spectrum's usually is."""
_NO_STRESS_IS_ABOVE = 5000
_SHORTEST_LIFE = 1000
"""Few tests fail sooner, while the highest block of a spectrum often has fewer cycles."""
_MOST_HEADERS = 200
_STRESSES = ("range", "amplitude", "maximum", "stress")
_AXLES = re.compile("axle|achs|essieu|^eje|^gvw")
_SPACING = re.compile(r"(?:spacing|spc|abstand|entraxe|wheelbase).*\d")
_NAMES_A_MEMBER = ("name", "member", "stay", "id")
_OF_A_MEMBER = ("field", "fit", "category", "wires", "channel", "sensor", "dataset")
_NO_TIME = re.compile("position|distance|freq|^x(?:m|mm)?$|node|element|crack")
"""What runs down the first column of a long table that is no record, such as an influence line or a density."""


class Detection(NamedTuple):
    kind: Kind
    reason: str
    """It completes 'because'."""

    @property
    def note(self) -> str:
        return f"The file is read as {self.kind.name}, because {self.reason}."


def detect(source: Source) -> Detection:
    """Return the likeliest kind of dataset, and the evidence for it."""
    glance = _Glance(source)
    for rule in (_by_options, _vehicles, _matrix, _stress_against_cycles, _members, _record):
        if found := rule(glance):
            return found
    return Detection(TABLE, "it has neither stresses with their cycles, nor times, nor axles")


class _Glance:
    """The headers and the first rows of a source, as text."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.names = [name for name in source.names if name not in source.options.ignore_column][:_MOST_HEADERS]

    @cached_property
    def cells(self) -> dict[str, list[str]]:
        cells: dict[str, list[str]] = {name: [] for name in self.names}
        rows = 0
        for batch in self.source.batches(self.names):
            for name in self.names:
                values = batch.column(name)[: _ROWS_OF_A_RECORD - rows].cast("string").to_pylist()
                cells[name] += [(value or "").strip() for value in values]
            rows += len(batch)
            if rows >= _ROWS_OF_A_RECORD:
                break
        return cells

    @property
    def is_long(self) -> bool:
        return any(len(column) >= _ROWS_OF_A_RECORD for column in self.cells.values())

    def meaning(self, *meanings: str) -> str | None:
        """The first header that has one of these meanings."""
        return next((name for name in self.names if term_of(name).meaning in meanings), None)

    def numbers(self, name: str) -> list[float]:
        """The cells that are plain numbers, with either decimal mark. Their sizes are only evidence."""
        plain = (cell.replace(",", ".") for cell in self.cells[name])
        return [float(cell) for cell in plain if re.fullmatch(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?", cell)]


def _by_options(glance: _Glance) -> Detection | None:
    options = glance.source.options
    if options.runout_at or options.runout_value or "runout" in options.columns:
        return Detection(SN_TESTS, "its run-outs are given")
    if options.cumulative is not None or options.bin_value:
        return Detection(SPECTRUM, "the meaning of its counts or bins is given")
    if options.time_format or options.repeated_times or options.sensor_column or options.sensor:
        return Detection(SIGNAL, "the form of its times or sensors is given")
    return None


def _vehicles(glance: _Glance) -> Detection | None:
    labels = {name: label_of(name) for name in glance.names}
    numbered = [name for name, label in labels.items() if re.search(r"\d", label)]
    telling = [name for name, label in labels.items() if _AXLES.search(label) or _SPACING.search(label)]
    # The least vehicle has two loads and a spacing. Gauges on a test axle have no spacings between them.
    series = {re.sub(r"\d", "", name) for name in numbered}
    if telling and len(numbered) >= 3 and len(series) >= 2:
        return Detection(VEHICLES, f"its columns, such as {telling[0]!r}, describe axles")
    return None


def _matrix(glance: _Glance) -> Detection | None:
    corner = next(filter(spectra.axes_of, glance.names), None)
    return Detection(SPECTRUM, f"{corner!r} is the corner of a rainflow matrix") if corner else None


def _stress_against_cycles(glance: _Glance) -> Detection | None:
    """Tests and spectra both give cycles at stress ranges: those that broke a specimen, or those that are applied."""
    if not glance.source.has_header:
        return _two_bare_columns(glance)
    given = glance.source.options.columns
    forces = (name for name in glance.names if force_term_of(name).meaning in _STRESSES)
    stress = given.get("stress_range") or glance.meaning(*_STRESSES) or next(forces, None)
    edge = next((name for name in glance.names if spectra.edge_of(name) and not term_of(name).meaning), None)
    applied = next(filter(spectra.is_cumulative, glance.names), None)
    life = next((name for name in glance.names if re.fullmatch("2?nf", label_of(name))), None)
    cycles = given.get("cycles") or glance.meaning("cycles") or life or glance.meaning("n")
    counted = applied or glance.meaning("count")
    if glance.meaning("time") and glance.is_long:
        return None
    if (cycles or (stress and not glance.is_long)) and (outcome := _outcome(glance)):
        return Detection(SN_TESTS, f"{outcome!r} tells run-outs from failures")
    if (stress or edge) and counted and (applied or not cycles):
        return Detection(SPECTRUM, f"{counted!r} counts the cycles at each range")
    if cycles and edge and not stress:
        return Detection(SPECTRUM, f"{edge!r} is the edge of a bin")
    if stress in glance.names and cycles in glance.names and not any("crack" in name.lower() for name in glance.names):
        return _tests_or_spectrum(glance, str(stress), str(cycles))
    return None


def _outcome(glance: _Glance) -> str | None:
    for name in glance.names:
        is_named = not term_of(name).meaning and polarity(name) is not None
        words = {cell for cell in glance.cells[name] if re.search(r"[^\W\d]{2}", cell)}
        if is_named or any(map(mentions_runouts, words)):
            return name
    return None


def _two_bare_columns(glance: _Glance) -> Detection | None:
    if len(glance.names) != 2 or glance.is_long:
        return None
    stress, cycles = sorted(glance.names, key=lambda name: max(glance.numbers(name), default=0))
    stresses = glance.numbers(stress)
    if stresses and 0 < min(stresses) <= max(stresses) <= _NO_STRESS_IS_ABOVE < max(glance.numbers(cycles)):
        return _tests_or_spectrum(glance, stress, cycles)
    return None


def _tests_or_spectrum(glance: _Glance, stress: str, cycles: str) -> Detection:
    if applied := next((name for name in glance.names if spectra.counts_applied_cycles(name)), None):
        return Detection(SPECTRUM, f"{applied!r} counts the cycles that are applied")
    # A bare N is written over both.
    if label_of(cycles) not in ("n", "ni") and spectra.names_a_life(cycles):
        return Detection(SN_TESTS, f"{cycles!r} names a life")
    if any(map(is_bin, glance.cells[stress])):
        return Detection(SPECTRUM, f"{stress!r} holds bins")
    if glance.is_long or min(glance.numbers(cycles), default=np.inf) <= 1:
        return Detection(SPECTRUM, f"{cycles!r} has too many rows, or too few cycles in one, to hold lives")
    ranges = glance.numbers(stress)
    if len(set(ranges)) < len(ranges) and not glance.meaning("mean"):
        return Detection(SN_TESTS, f"{stress!r} repeats its levels, as a series of tests does")
    if ratio := glance.meaning("ratio"):
        return Detection(SN_TESTS, f"{ratio!r} gives a stress ratio, as a test's record does")
    if min(glance.numbers(cycles), default=np.inf) < _SHORTEST_LIFE:
        return Detection(SPECTRUM, f"{cycles!r} has counts that are too small for lives")
    if ranges and max(ranges) > _WIDEST_TESTS * min(ranges):
        return Detection(SPECTRUM, f"the ranges in {stress!r} are spread more widely than those of tests")
    return Detection(SN_TESTS, f"it has stresses in {stress!r} and cycles in {cycles!r}, though a spectrum may too")


def _members(glance: _Glance) -> Detection | None:
    name = next((name for name in glance.names if label_of(name) in _NAMES_A_MEMBER), None)
    about = next((name for name in glance.names if label_of(name) in _OF_A_MEMBER), None)
    if name and about and not glance.meaning("time"):
        return Detection(MEMBERS, f"each row has a {name!r} and a {about!r}")
    return None


def _record(glance: _Glance) -> Detection | None:
    # A record has no ranges. Beside them, a date is that of a test.
    if not glance.names or (glance.meaning("range", "amplitude") and not glance.is_long):
        return None
    first = glance.names[0]
    if "time" in glance.source.options.columns:
        return Detection(SIGNAL, "its column of times is given")
    if time := glance.meaning("time"):
        return Detection(SIGNAL, f"{time!r} gives the time of each row")
    starts = glance.cells[first][:10]
    # A plain number, such as a year, could be read as a date too.
    if starts and not glance.numbers(first) and all(map(looks_like_moment, starts)):
        return Detection(SIGNAL, f"{first!r} holds dates")
    if not glance.is_long or glance.meaning("cycles") or _NO_TIME.search(label_of(first)):
        return None
    return Detection(SIGNAL, f"it has {_ROWS_OF_A_RECORD:,} rows or more, as a record does")
