"""Results for people: in words, as small tables of text, and as a printable page."""
