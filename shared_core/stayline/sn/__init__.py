"""S-N fields, which give the distribution of life at every stress range, and the tests behind them."""

from stayline.engine.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(
    __name__,
    analyses={
        "fit": "analyses.fit.analysis:SnFit",
        "staircase": "analyses.staircase:SnStaircase",
        "plan": "analyses.plan.analysis:SnPlan",
        "kitagawa": "analyses.kitagawa.analysis:SnKitagawa",
    },
    names={
        "fields.field": ["SnField"],
        "fields.basquin": ["Basquin"],
        "fields.weibull_basquin": ["WeibullBasquin"],
        "fields.castillo": ["Castillo"],
        "fields.random_limit": ["RandomFatigueLimit"],
        "fields.lognormal": ["Lognormal"],
        "fields.piecewise": ["Piecewise"],
        "fields.ec3": ["Ec3"],
        "fields.dnv": ["Dnv"],
        "fields.code_curve": ["CodeCurve"],
        "fields.design_curves": ["DesignCurve", "curves"],
        "fields.median_curves": [
            "Bastenaire",
            "KohoutVechet",
            "Palmgren",
            "SpindelHaibach",
            "Stromeyer",
            "Stussi",
            "Weibull1949",
        ],
    },
)
