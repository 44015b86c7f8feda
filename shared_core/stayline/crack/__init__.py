"""Fatigue crack growth: the time that a crack takes to grow, and when to look for it."""

from stayline.engine.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(
    __name__,
    analyses={"growth": "analyses.growth.analysis:CrackGrowth", "fit": "analyses.fit.analysis:CrackFit"},
)
