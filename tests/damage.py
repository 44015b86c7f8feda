"""Damage as a disk does it."""

from contextlib import contextmanager


def flipped(content, bit):
    changed = bytearray(content)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def flip(file, bit=None):
    """Flip one bit of a file, by default in its middle."""
    content = file.read_bytes()
    file.write_bytes(flipped(content, 4 * len(content) if bit is None else bit))


def remove(file):
    file.unlink()


@contextmanager
def for_a_while(harm, file, *how):
    content = file.read_bytes()
    harm(file, *how)
    try:
        yield
    finally:
        file.write_bytes(content)
