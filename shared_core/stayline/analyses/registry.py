"""The one list of job kinds. Routes, OpenAPI and the command line follow from it."""

from typing import Any

from stayline.analyses.base import Analysis
from stayline.analyses.damage_assess import DamageAssess
from stayline.analyses.extremes_fit import ExtremesFit
from stayline.analyses.fem_life import FemLife
from stayline.analyses.length_dependence import LengthDependence
from stayline.analyses.length_fit import LengthFit
from stayline.analyses.load_rainflow import Rainflow
from stayline.analyses.markov_fit import MarkovFit
from stayline.analyses.markov_life import MarkovLife
from stayline.analyses.sn_fit import SnFit
from stayline.analyses.sn_kitagawa import SnKitagawa
from stayline.analyses.sn_plan import SnPlan
from stayline.analyses.sn_staircase import SnStaircase
from stayline.analyses.system_reliability import SystemReliability
from stayline.analyses.tendon_endurance import TendonEndurance
from stayline.analyses.tendon_life import TendonLife
from stayline.analyses.tendon_strength import TendonStrength
from stayline.errors import unknown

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
    DamageAssess,
    MarkovFit,
    MarkovLife,
    FemLife,
    ExtremesFit,
    SystemReliability,
)
ANALYSES = {analysis.kind: analysis for analysis in _ALL}


def analysis_of(kind: str) -> type[Analysis[Any]]:
    if kind not in ANALYSES:
        raise unknown("analysis", kind, ANALYSES, field="kind")
    return ANALYSES[kind]
