"""The command line under a locale that is not UTF-8."""

import io
import os
import sys


def tolerate_any_locale() -> None:
    """Print what the terminal cannot show as an escape, and read arguments that the locale cannot as UTF-8."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if sys.getfilesystemencoding() == "ascii" and not all(map(str.isascii, sys.argv)) and not sys.flags.utf8_mode:
        # Only a new interpreter can change how both names and paths are read.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
