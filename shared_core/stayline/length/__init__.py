"""The length effect: the reference length of a wire's strength, and the dependence between its pieces."""

from stayline.engine.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(
    __name__,
    analyses={"fit": "analyses.fit:LengthFit", "dependence": "analyses.dependence:LengthDependence"},
    names={
        "model.arma": ["Arma"],
        "model.equal_correlation": ["EqualCorrelation"],
        "model.strength": ["NormalStrength", "WeibullStrength"],
    },
)
