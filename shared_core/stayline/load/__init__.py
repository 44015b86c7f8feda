"""Loads: the cycles of a monitored record, of traffic, and of a random stress such as the sea's."""

from stayline.engine.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(
    __name__,
    analyses={
        "rainflow": "analyses.rainflow:Rainflow",
        "traffic": "analyses.traffic.analysis:Traffic",
        "spectral": "analyses.spectral.analysis:Spectral",
    },
)
