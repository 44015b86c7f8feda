"""Opening a file by its content (`open_file`), and reading it as a kind of dataset (`read`)."""

import re
import weakref
from pathlib import Path

from stayline.core.errors import InputError
from stayline.tables.formats import signatures
from stayline.tables.formats.archives.packing import gunzipped, zip_content
from stayline.tables.formats.arrays.converter import Converter
from stayline.tables.formats.delimited import DelimitedSource
from stayline.tables.formats.json_tables import LARGEST_DOCUMENT, JsonLinesSource, open_json
from stayline.tables.formats.loggers import open_logger_file
from stayline.tables.formats.sheets import SheetSource
from stayline.tables.formats.signatures import Format
from stayline.tables.formats.text import TextFile
from stayline.tables.formats.workspace import Allowance, Workspace
from stayline.tables.kinds import SIGNAL, SPECTRUM, VEHICLES, Kind
from stayline.tables.meaning.laboratory.reading import LaboratoryReading
from stayline.tables.meaning.plain import PlainReading
from stayline.tables.meaning.reading import Reading
from stayline.tables.meaning.records.signals import SignalReading
from stayline.tables.meaning.roles import RoleReading
from stayline.tables.meaning.spectra.reading import SpectrumReading
from stayline.tables.meaning.vehicles import VehicleReading
from stayline.tables.options import Options
from stayline.tables.sources import UNITS_KEY, ParquetSource, Source

_HEAD_BYTES = 2**22
"""The start of a file, from which its format and its encoding are told."""
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{"\]]|-?\d[\d.eE+-]*\s*[,\]]|null))')
_JSON_LINES = re.compile(r"\s*\{.*\}[ \t]*[\r\n]\s*\{")


def open_file(path: Path, options: Options | None = None, scratch: Path | None = None) -> Source:
    """Open a file of any supported format, whatever its name. What must be unpacked goes into the folder `scratch`."""
    workspace = Workspace(Allowance.of(path), scratch)
    try:
        with Converter() as converter:
            source = _Opener(workspace, converter).open(path, options or Options())
    except BaseException:
        workspace.remove()
        raise
    weakref.finalize(source, workspace.remove)
    return source


def read(source: Source, kind: Kind) -> Reading:
    """Give the source's columns the meaning that they have in this kind of dataset."""
    if kind is SPECTRUM:
        return SpectrumReading(source, kind)
    if any(role.is_flag for role in kind.roles):
        return LaboratoryReading(source, kind)
    if kind.roles:
        return RoleReading(source, kind)
    if kind is SIGNAL:
        return SignalReading(source, kind)
    if kind is VEHICLES:
        return VehicleReading(source, kind)
    return PlainReading(source, kind)


class _Opener:
    """Opens one file, and the files within it. A format's own module is imported only when it is met."""

    def __init__(self, workspace: Workspace, converter: Converter) -> None:
        self._workspace = workspace
        self._converter = converter

    def open(self, path: Path, options: Options) -> Source:
        path, depth = gunzipped(path, self._workspace)
        source = self._by_content(path, options, depth)
        source.options = options
        return source

    def _by_content(self, path: Path, options: Options, depth: int) -> Source:
        head = _head(path)
        form = signatures.format_of(head)
        if form is Format.ZIP:
            return self._from_zip(path, options, depth)
        if form is Format.OLE:
            return _from_ole(path, head, options)
        if options.ignore_formatting is not None:
            raise InputError("applies only to a workbook", field="ignore_formatting")
        if form in (Format.HDF5, Format.MATLAB, Format.MATLAB_HDF5):
            return self._converter.open(path, form, options, self._workspace)
        if form is Format.NUMPY:
            from stayline.tables.formats.arrays.numpy_files import open_npy

            return open_npy(path, options, self._workspace)
        if form is Format.TDMS:
            from stayline.tables.formats.tdms import TdmsSource

            return TdmsSource(path, options)
        if form is Format.CATMAN:
            from stayline.tables.formats.binary.catman import open_catman

            return open_catman(path, options)
        if form is None:
            signatures.refuse_known_formats(head)
        if options.sheet:
            raise InputError("applies only to workbooks and TDMS, ZIP, MATLAB, HDF5, NumPy or catman", field="sheet")
        return _single_table(path, form, head, options)

    def _from_zip(self, path: Path, options: Options, depth: int) -> Source:
        content = zip_content(path)
        if content == "workbook":
            return SheetSource(path, options)
        if content == "arrays":
            from stayline.tables.formats.arrays.numpy_files import open_npz

            return open_npz(path, options, self._workspace)
        from stayline.tables.formats.archives.members import open_archive

        return open_archive(path, options, self._workspace, depth, self.open)


def _head(path: Path, size: int = _HEAD_BYTES) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _from_ole(path: Path, head: bytes, options: Options) -> Source:
    try:
        return SheetSource(path, options)
    except InputError:
        if "WordDocument".encode("utf-16-le") in head and "Workbook".encode("utf-16-le") not in head:
            raise signatures.WORD.error() from None
        raise


def _single_table(path: Path, form: Format | None, head: bytes, options: Options) -> Source:
    if form is Format.TOB1:
        from stayline.tables.formats.binary.tob1 import open_tob1

        return open_tob1(path)
    if form is Format.OPENFAST:
        from stayline.tables.formats.binary.openfast import open_openfast

        return open_openfast(path)
    if form is Format.PARQUET:
        parquet = ParquetSource(path)
        parquet.is_checked = UNITS_KEY in parquet.metadata
        return parquet
    # Without a byte order mark and zero bytes, the start reads alike in UTF-8 and in UTF-16.
    start = head[:200].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"").decode("latin-1")
    if _JSON.match(start):
        return _json_source(path, head, options)
    if start.lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "%pdf")):
        raise signatures.WEB_PAGE.error()
    text = TextFile(path, head, options.encoding)
    if not text.head or text.head.isspace():
        raise signatures.NoDataError("the file is empty")
    return open_logger_file(text) or DelimitedSource.of(text, options)


def _json_source(path: Path, head: bytes, options: Options) -> Source:
    if _JSON_LINES.match(head.replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xff\xfe")):
        return JsonLinesSource(TextFile(path, head, options.encoding))
    if b"\0" in head:
        document = bytearray()
        for block in TextFile(path, head, options.encoding).blocks():
            document += block
            if len(document) > LARGEST_DOCUMENT:
                break
        return open_json(bytes(document), options)
    # One document may be a single line, longer than any row of a table.
    return open_json(_head(path, LARGEST_DOCUMENT + 1), options)
