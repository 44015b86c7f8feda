"""Probabilistic fatigue and structural reliability, from wire tests to a tendon's probability of failure.

Each analysis is a function of its subject, such as `stayline.sn.fit` and `stayline.tendon.life`. Stresses are ranges in
MPa, lengths are in metres, and probabilities are of failure.
"""

from stayline import aliases
from stayline.engine.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(
    __name__,
    names={
        "core.errors": ["FitError", "InputError", "StaylineError", "TooLargeError"],
        "engine.local_tables": ["Dataset"],
        "engine.reading": ["read"],
        "engine.result": ["Result"],
        "engine.running": ["use"],
        "load.model.rainflow": ["count_cycles"],
        "registry": ["run"],
        "version": ["__version__"],
    },
    packages=[
        "load",
        "length",
        "sn",
        "tendon",
        "damage",
        "crack",
        "markov",
        "fem",
        "extremes",
        "system",
        "structure",
        "examples",
    ],
)
aliases.install()
