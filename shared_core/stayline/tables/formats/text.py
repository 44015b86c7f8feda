"""A text file in any common encoding and with any line end, as blocks of whole lines in UTF-8."""

import codecs
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from stayline.core.errors import InputError, TooLargeError
from stayline.tables.formats.east_asian import east_asian_code_page, may_be_east_asian

_BLOCK_BYTES = 2**22
"""The bytes read at a time. A larger block costs more memory and fewer calls."""
LONGEST_LINE = 2**20
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp850", "mac_roman"]
_UTF16_ZERO_SHARE = 0.7
"""Latin text in UTF-16 has a zero in every other byte. The shares at even and at odd places must differ by this."""
_MOST_CHAOS = 0.5
"""The share of nonsense, as charset_normalizer measures it, up to which the Western code page is kept."""


class TextFile:
    def __init__(self, path: Path, head: bytes, encoding: str | None) -> None:
        self._path = path
        self.encoding = encoding or _encoding_of(head)
        self.notes: list[str] = []
        if encoding is None and self.encoding != "utf-8":
            self.notes.append(f"The text is read as {self.encoding}.")
            if self.encoding in (_WESTERN, *_OTHER_CODE_PAGES) and may_be_east_asian(_foreign_lines(head)):
                self.notes.append("If it is Chinese, Japanese or Korean, give encoding=gbk, big5, cp932 or cp949.")
        self.head = next(self.blocks(), b"").decode()
        """The first block of whole lines."""
        if "\0" in self.head:
            raise InputError("the file is not text, nor in any other format that can be read")

    def first_lines(self, count: int) -> list[str]:
        end = -1
        for _ in range(count):
            if (end := self.head.find("\n", end + 1)) < 0:
                return self.head.split("\n")
        return self.head[:end].split("\n")

    def blocks(self) -> Iterator[bytes]:
        """Yield blocks of whole lines in UTF-8, each line ending in a line feed alone."""
        rest = b""
        chunks = self._chunks()
        chunk = next(chunks, b"").removeprefix(codecs.BOM_UTF8)
        for following in chunks:
            text = rest + chunk
            chunk = following
            # A carriage return at the very end may be half of a pair.
            end = text.rfind(b"\n") + 1 or text.rstrip(b"\r").rfind(b"\r") + 1
            rest = text[end:]
            if len(rest) > LONGEST_LINE:
                raise TooLargeError(f"a line is longer than the limit of {LONGEST_LINE:,} bytes")
            if end:
                yield self._tidied(text[:end])
        if (last := rest + chunk).strip(b"\0\x1a"):
            yield self._tidied(last)

    def _tidied(self, block: bytes) -> bytes:
        if b"\r" in block:
            block = _with_line_feeds(block)
        if not block.endswith(b"\n"):
            block = block.rstrip(b"\0\x1a").removesuffix(b"\n") + b"\n"
        if not block.isascii():
            try:
                block.decode()
            except UnicodeDecodeError:
                raise self._undecodable() from None
        return block

    def _chunks(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        with self._path.open("rb") as file:
            try:
                while chunk := file.read(_BLOCK_BYTES):
                    yield chunk if self.encoding == "utf-8" else decoder.decode(chunk).encode()
                decoder.decode(b"", final=True)
            except UnicodeError:
                raise self._undecodable() from None

    def _undecodable(self) -> InputError:
        return InputError(f"the file is not {self.encoding} text throughout; give encoding=NAME, such as cp1252")


def count_of(block: bytes, byte: bytes) -> int:
    """As `block.count(byte)`, and four times as fast."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(byte)))


def _with_line_feeds(block: bytes) -> bytes:
    codes = np.frombuffer(block, np.uint8)
    returns = np.flatnonzero(codes == ord("\r"))
    # Deleting one byte is much faster than replacing a pair, and is the same where every line ends as on Windows.
    if returns[-1] + 1 < len(codes) and (codes[returns + 1] == ord("\n")).all():
        return block.replace(b"\r", b"")
    return block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _encoding_of(head: bytes) -> str:
    if marked := next((name for mark, name in _BYTE_ORDER_MARKS.items() if head.startswith(mark)), None):
        return marked
    even, odd = (head[start:1000:2].count(0) / max(len(head[start:1000:2]), 1) for start in (0, 1))
    if abs(even - odd) > _UTF16_ZERO_SHARE:
        return "utf-16-be" if even > odd else "utf-16-le"
    if head.isascii():
        return "utf-8"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        if b"\0" in head:
            raise InputError("the file is not text, nor in any other format that can be read") from None
        return _code_page(head)
    return "utf-8"


def _foreign_lines(head: bytes) -> bytes:
    """The first lines that are not plain ASCII. The last line of a long head may be cut within a character."""
    lines = head.splitlines()[: -1 if len(head) >= _BLOCK_BYTES else None]
    return b"\n".join([line for line in lines if not line.isascii()][:100])


def _code_page(head: bytes) -> str:
    """A table has too few words to tell code pages apart, so the Western one stands unless it gives nonsense."""
    from charset_normalizer import from_bytes

    words = _foreign_lines(head)
    if east_asian := east_asian_code_page(words):
        return east_asian
    if from_bytes(words, cp_isolation=[_WESTERN], threshold=_MOST_CHAOS).best():
        return _WESTERN
    best = from_bytes(words, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else _WESTERN
