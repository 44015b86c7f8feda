"""A field over the tests that it was fitted to."""

import numpy as np

from stayline.figures.chart import ARROW, BLACK, BLUE, GREEN, GREY, VERMILION, Chart, Spec, axis, log_span
from stayline.sn.field import SnField
from stayline.sn.specimens import Specimens

_PERCENTILES = {0.05: VERMILION, 0.5: BLUE, 0.95: GREEN}
_MOST_POINTS = 2000


def sn_figure(field: SnField, specimens: Specimens, subtitle: str) -> Spec:
    cycles_span = (specimens.cycles.min() / 2, specimens.cycles.max() * 5)
    stress_span = (specimens.stress.min() * 0.75, specimens.stress.max() * 1.15)
    x, y = axis("Cycles", log=True, span=cycles_span), axis("Stress range (MPa)", log=True, span=log_span(stress_span))
    every = -(-len(specimens) // _MOST_POINTS)
    chart = Chart("S-N field", x, y, subtitle + (f"; one specimen in {every} is drawn" if every > 1 else ""))

    cycles = np.geomspace(*cycles_span, 120)
    for probability, colour in _PERCENTILES.items():
        chart.line(f"{probability:.0%} failed", cycles, field.stress(probability, cycles), colour)
    stress, lives, failed = specimens.stress[::every], specimens.cycles[::every], specimens.failed[::every]
    chart.points("Failure", lives[failed], stress[failed], BLACK)
    chart.points("Run-out (arrow)", lives[~failed], stress[~failed], GREY, shape=ARROW, size=260, filled=False)
    return chart.spec()
