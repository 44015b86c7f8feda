"""How a file writes its numbers. Whether 1,234 is about one or about a thousand is settled by evidence, or refused."""

import re
from collections.abc import Collection, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from stayline.core.errors import InputError
from stayline.tables.meaning.cell_bytes import bytes_of, has_only, translated

_OTHER_MARK = {".": ",", ",": "."}
_GAPS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
"""Spaces and apostrophes that group thousands."""
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_AMBIGUOUS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
"""A number such as 1,234 or 1.234, whose one mark could be decimal or could group thousands."""
_TIMES = "xX*·\N{MULTIPLICATION SIGN}\N{DOT OPERATOR}\N{BULLET OPERATOR}\N{BULLET}"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_POWER_OF_TEN = re.compile(rf"(?<![\d.,])10([{_RAISED}]+)")
"""Only after a 10 is a raised digit an exponent. After any other number it points to a footnote."""
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)} | {0x3000: ord(" ")}
"""East Asian keyboards have a wide twin of each ASCII character."""
_IS_TYPESET = f"[{_RAISED}{chr(min(_FULL_WIDTH))}{chr(0xFF01)}-{chr(max(_FULL_WIDTH))}]"
_SPELLINGS = (
    ("\N{MINUS SIGN}|^\N{EN DASH}", "-"),
    (r"""^(?:'|=")([^"]*)"?$""", r"\1"),
    (r"^\((\d[\d.,]*)\)$", r"-\1"),
    (r"^10\^([-+]?\d+)$", r"1e\1"),
    (rf"(\d)(?:[dD]| ?[{_TIMES}] ?10(?:\^|\*\*))([-+]?\d+)$", r"\1e\2"),
)
"""Replacements for a typeset minus, a spreadsheet's quoting, a negative in brackets, 10^6, and 2x10^6 or 2D6."""
MISSING_WORDS = ("nan", "-nan", "na", "n/a", "#n/a", "#nv", "#n/d", "null", "none", "-", "--", "---", "\N{EM DASH}")
_NUMBER_IN_ANY_NOTATION = re.compile(
    rf"""(?:'|=")?[>≥]?=? ?[-+\N{{MINUS SIGN}}(]?(?:\d{{1,3}}(?:[{_GAPS}]\d{{3}})+|\d|[.,]\d)[\d.,]*"""
    rf"""(?:(?:[ed]| ?[{_TIMES}] ?10(?:\^|\*\*)|\^)[-+]?\d+)?[")]? ?[*+]?|[-+]?inf""",
    re.IGNORECASE,
)
_MARKS_IN_UTF8 = (b".", b",", "\N{FULLWIDTH FULL STOP}".encode(), "\N{FULLWIDTH COMMA}".encode())
_CELLS_TRIED_FIRST = 200
"""So many cells mostly settle the decimal mark, which spares a search of the whole column."""
_PLAIN_CHARACTERS = b"0123456789.,+-eE"
_DIGITS_ALIKE = bytes.maketrans(b"23456789", b"11111111")
"""Only a zero bears on what a mark can mean, so a long column has few spellings once its other digits are alike."""
_COMMA_TO_POINT = bytes.maketrans(b",", b".")


def as_typed(cell: str) -> str:
    """Rewrite full-width characters and raised exponents as a plain keyboard would type them."""
    if cell.isascii():
        return cell
    lowered = str.maketrans(_RAISED, "0123456789+-")
    return _POWER_OF_TEN.sub(lambda power: f"10^{power[1].translate(lowered)}", cell.translate(_FULL_WIDTH)).strip()


def looks_like_number(cell: str) -> bool:
    return bool(_NUMBER_IN_ANY_NOTATION.fullmatch(as_typed(cell)))


def _grouped(mark: str) -> str:
    return rf"[1-9]\d{{0,2}}(?:[{_OTHER_MARK[mark]}{_GAPS}]\d{{3}})+"


def _number(mark: str) -> str:
    """Nobody groups the thousands of a number that has an exponent, so 1,250E+05 has a decimal comma."""
    fraction = rf"(?:[{mark}]\d*)?"
    return rf"^[-+]?(?:{_grouped(mark)}{fraction}|\d*{fraction}{_EXPONENT})$"


_WITH_POINT = re.compile(_number("."), re.ASCII)
_WITH_COMMA = re.compile(_number(","), re.ASCII)


def respelt(text: pa.Array) -> pa.Array:
    """Rewrite unusual spellings of signs and exponents in the usual way."""
    if has_only(text, _PLAIN_CHARACTERS):
        return text
    if pc.any(pc.match_substring_regex(text, _IS_TYPESET)).as_py():
        text = pa.array([cell and as_typed(cell) for cell in text.to_pylist()], pa.string())
    for pattern, replacement in _SPELLINGS:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def with_points(text: pa.Array, mark: str) -> pa.Array:
    """Rewrite numbers that have this decimal mark as Arrow reads them. Any other cell becomes `?`."""
    bare = pc.replace_substring(pc.replace_substring_regex(text, f"[{_OTHER_MARK[mark]}{_GAPS}]", ""), ",", ".")
    return pc.if_else(pc.match_substring_regex(text, f"{_number(mark)}|^[-+]?(?i:inf)$"), bare, "?")


def with_points_if_plain(text: pa.Array) -> pa.Array | None:
    """Exchange decimal commas for points, or return None if a cell has a point, a space or a word."""
    return translated(text, _COMMA_TO_POINT) if has_only(text, _PLAIN_CHARACTERS.replace(b".", b"")) else None


def unmistakable(number: float) -> str:
    """Write a number so that its point cannot be taken to group thousands: 1.234 becomes 1.2340."""
    text = repr(number).removesuffix(".0")
    return text + "0" if re.match(_AMBIGUOUS, text) else text


class Notation:
    """Finds each column's decimal mark from its own cells, or else from the other columns that are read."""

    def __init__(self, given: str | None, separator: str | None, counts: Collection[str], notes: list[str]) -> None:
        """`counts` are the columns in which a fraction would be a surprise."""
        self._given = given and {"point": ".", "comma": ","}[given]
        self._separator = separator
        self._counts = counts
        self._notes = notes
        self._marks: dict[str, str] = {}
        self._presumed: set[str] = set()
        """The columns whose points were taken as decimal with no evidence. They stay so, and are none for others."""

    def study(self, names: Sequence[str], columns: Sequence[pa.Array]) -> None:
        """Settle the mark of each column that has cells which can be read in only one way."""
        for name, column in zip(names, columns, strict=True):
            if self._given or name in self._marks or name in self._presumed or not _has_marks(column):
                continue
            for cells in (column[:_CELLS_TRIED_FIRST], column):
                votes = _votes(cells)
                if any(votes.values()):
                    self._marks[name] = max(votes, key=votes.__getitem__)
                    break

    def mark(self, name: str, column: pa.Array) -> str:
        """Return the column's decimal mark, a point or a comma."""
        mark = self._given or self._marks.get(name) or self._mark_from_context(name, column)
        if mark == ",":
            self._note("Numbers have a decimal comma; points mark thousands.")
        return mark

    def _note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def _mark_from_context(self, name: str, column: pa.Array) -> str:
        """Infer the mark from the other columns and the separator, or refuse the column as ambiguous."""
        if name in self._presumed or not _has_marks(column):
            return "."
        example = _first_ambiguous(column[:_CELLS_TRIED_FIRST]) or _first_ambiguous(column)
        if not example:
            return "."
        other_marks = set(self._marks.values())
        written = example[-4]
        is_count = name in self._counts
        if other_marks == {_OTHER_MARK[written]} or (
            other_marks == {written} and (not is_count or self._separator == ",")
        ):
            self._marks[name] = other_marks.pop()
            return self._marks[name]
        if written == "." and not other_marks and not is_count:
            if self._separator in (",", None):
                self._presumed.add(name)
                return "."
            if self._separator != ";" and _is_fixed_format(column):
                self._note(f"Points in {name!r} are decimal.")
                return "."
        raise InputError(
            f"column {name!r}: {example!r} is ambiguous, being {example.replace(written, '')} if {written!r} marks "
            "thousands; give decimal=point or decimal=comma"
        )


def _bare(column: pa.Array) -> pa.Array:
    """The cells in the usual spelling, without the signs that mark a run-out."""
    return pc.utf8_trim(respelt(pc.utf8_trim_whitespace(column)), "*+>≥= ")


def _spellings(column: pa.Array) -> list[tuple[str, int]]:
    """The distinct ways in which the cells are written, such as `-11.101`, each with its number of cells."""
    counted = translated(column, _DIGITS_ALIKE).value_counts()
    pairs = zip(_bare(counted.field("values")).to_pylist(), counted.field("counts").to_pylist(), strict=True)
    return [(spelling, count) for spelling, count in pairs if spelling]


def _votes(column: pa.Array) -> dict[str, int]:
    """For each decimal mark, the number of cells that are numbers with it, and not with the other."""
    votes = dict.fromkeys(_OTHER_MARK, 0)
    for spelling, count in _spellings(column):
        is_with_point = bool(_WITH_POINT.fullmatch(spelling))
        if is_with_point != bool(_WITH_COMMA.fullmatch(spelling)):
            votes["." if is_with_point else ","] += count
    return votes


def _first_ambiguous(column: pa.Array) -> str | None:
    text = _bare(column)
    ambiguous = text.filter(pc.match_substring_regex(text, _AMBIGUOUS))
    return ambiguous[0].as_py() if len(ambiguous) else None


def _is_fixed_format(column: pa.Array) -> bool:
    """Whether every number but zero has three digits after its one mark, as a program writes them."""
    return all(re.match(_AMBIGUOUS, spelling) for spelling, _ in _spellings(column) if "1" in spelling)


def _has_marks(column: pa.Array) -> bool:
    content = bytes_of(column)
    # A search for one byte is much faster than for several, and mostly settles it.
    return any(mark[:1] in content and mark in content for mark in _MARKS_IN_UTF8)
