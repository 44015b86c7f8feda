"""The one list of job kinds. Routes, OpenAPI and the command line follow from it."""

from collections.abc import Callable, Mapping
from typing import Any

from stayline.core.errors import unknown
from stayline.crack.analyses.fit.analysis import CrackFit
from stayline.crack.analyses.growth.analysis import CrackGrowth
from stayline.damage.analyses.assess import DamageAssess
from stayline.engine.analysis import Analysis
from stayline.engine.result import Result
from stayline.engine.running import run_analysis
from stayline.extremes.analyses.fit.analysis import ExtremesFit
from stayline.fem.analyses.life.analysis import FemLife
from stayline.length.analyses.dependence import LengthDependence
from stayline.length.analyses.fit import LengthFit
from stayline.load.analyses.rainflow import Rainflow
from stayline.load.analyses.spectral.analysis import Spectral
from stayline.load.analyses.traffic.analysis import Traffic
from stayline.markov.analyses.fit.analysis import MarkovFit
from stayline.markov.analyses.life.analysis import MarkovLife
from stayline.sn.analyses.fit.analysis import SnFit
from stayline.sn.analyses.kitagawa.analysis import SnKitagawa
from stayline.sn.analyses.plan.analysis import SnPlan
from stayline.sn.analyses.staircase import SnStaircase
from stayline.structure.analyses.assess.analysis import StructureAssess
from stayline.system.analyses.reliability.analysis import SystemReliability
from stayline.tendon.analyses.endurance.analysis import TendonEndurance
from stayline.tendon.analyses.life.analysis import TendonLife
from stayline.tendon.analyses.strength import TendonStrength

_ALL: tuple[type[Analysis[Any]], ...] = (
    SnFit,
    SnStaircase,
    SnPlan,
    SnKitagawa,
    LengthFit,
    LengthDependence,
    TendonStrength,
    TendonLife,
    TendonEndurance,
    Rainflow,
    Traffic,
    Spectral,
    DamageAssess,
    CrackGrowth,
    CrackFit,
    MarkovFit,
    MarkovLife,
    FemLife,
    ExtremesFit,
    SystemReliability,
    StructureAssess,
)
ANALYSES = {analysis.kind: analysis for analysis in _ALL}


def analysis_of(kind: str) -> type[Analysis[Any]]:
    if kind not in ANALYSES:
        raise unknown("analysis", kind, ANALYSES, field="kind")
    return ANALYSES[kind]


def run(kind: str, params: Mapping[str, Any], *, on_progress: Callable[[float], None] | None = None) -> Result:
    """Run an analysis by its name: `run("sn.fit", params)` is `sn.fit(**params)`.

    Args:
        kind: The analysis, such as `tendon.life`.
        params: Its parameters, as over HTTP. A table may also be anything that the typed calls take, and an earlier
            `Result` stands for `{"job": ID}`.
        on_progress: Called with the share of the work that is done.
    """
    return run_analysis(analysis_of(kind), params, on_progress)
