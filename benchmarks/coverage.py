"""How often the confidence bounds of a fit hold the truth, over synthetic programmes of tests."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import Figure
from stayline import examples
from stayline.sn.bootstrap import refits
from stayline.sn.castillo import Castillo
from stayline.sn.estimator import Estimator
from stayline.sn.inference import BootstrapBounds, ProfileBounds, Question
from stayline.sn.planning import Programme

_PROGRAMMES = 500
_STRESSES = (300, 400, 550)


def measure() -> Iterator[Figure]:
    truth, estimator = Castillo.model_validate(examples.WIRE_FIELD), Estimator(model="castillo")
    programme = Programme(np.resize(np.linspace(260, 630, 5), 30), runouts=6)
    questions = [Question(stress_range=stress, probability=0.05) for stress in _STRESSES]
    lower = []
    for seed in range(_PROGRAMMES):
        specimens = programme.draw(truth, rng := np.random.default_rng(seed))
        fit = estimator.fit(specimens)
        both = ProfileBounds(fit, 0.95), BootstrapBounds(fit, 0.95, refits(estimator, fit, specimens, rng, 200))
        lower.append([[bounds.of_answer(question)[0] for question in questions] for bounds in both])
    covered = 100 * np.mean(np.array(lower) <= truth.life(0.05, np.array(_STRESSES)), axis=0)
    for name, shares in zip(("profile", "bootstrap"), covered, strict=True):
        result, detail = ", ".join(f"{share:.1f}%" for share in shares), "at 300, 400 and 550 MPa"
        is_met = bool(((shares >= 92) & (shares <= 98)).all())
        yield Figure(f"Coverage of the 95% {name} bound on the 5% life", result, "92 to 98%", is_met, detail)
