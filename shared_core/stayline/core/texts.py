"""The two text forms in which requests arrive, read so that nothing given is silently dropped."""

import json
from collections import Counter
from functools import partial
from typing import Any

from stayline.core.errors import InputError, TooLargeError


def parse_json(content: bytes, what: str, most_entries: int | None = None) -> Any:
    """Read JSON, refusing a key that is given twice. `what` names the text in an error."""
    try:
        document = json.loads(content.decode("utf-8-sig"), object_pairs_hook=partial(_without_repeats, most_entries))
        if b"\\ud" in content.lower():
            # JSON can spell half a character, which nothing can store.
            json.dumps(document, ensure_ascii=False).encode()
    except (ValueError, RecursionError) as error:
        raise InputError(f"{what} is not valid JSON: {str(error)[:200]}") from None
    return document


def _without_repeats(most_entries: int | None, members: list[tuple[str, Any]]) -> dict[str, Any]:
    if most_entries and len(members) > most_entries:
        raise TooLargeError(f"an object has more than {most_entries:,} entries")
    document = dict(members)
    if len(document) < len(members):
        raise InputError(f"{Counter(key for key, _ in members).most_common(1)[0][0][:80]!r} is given twice")
    return document


def parse_pairs(texts: list[str] | None, parameter: str) -> dict[str, str]:
    """Read a repeated `KEY:VALUE` option into a dict."""
    found = {key: value for key, _, value in (text.partition(":") for text in texts or [])}
    if len(found) < len(texts or []) or not all(found.values()):
        raise InputError("must be two parts joined by a colon, with each first part given once", field=parameter)
    return found
