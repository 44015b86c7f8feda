"""From parameters to a `Detail`, for `crack.growth` and for any analysis with a crack among its parts."""

import math

import numpy as np

from stayline.core.errors import at
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.crack.analyses.growth import doubts
from stayline.crack.analyses.growth.params import InspectedCrack, LawRef
from stayline.crack.model.detail import Detail
from stayline.crack.model.loading import Load
from stayline.engine.inputs import Inputs
from stayline.engine.references import Spectrum
from stayline.load.analyses.counting import SAME_DURATION
from stayline.load.analyses.spectra import read_blocks
from stayline.load.model.conversion import ToStress
from stayline.load.model.spectra import Origin


def read_load(
    inputs: Inputs, crack: InspectedCrack, spectrum: Spectrum, to_stress: ToStress, parameter: str = "spectrum"
) -> tuple[Load, float | None]:
    """A spectrum as a crack's load, and the years that it covers if it says."""
    blocks, origin = read_blocks(inputs, spectrum, parameter, to_stress)
    inputs.inherited_warnings += origin.warnings
    source = inputs.source(spectrum, parameter)
    if Origin.is_in(source.metadata) and "end" in source.names and len(blocks):
        # A count lists its half cycles last, and the overloads are among them.
        ends = np.concatenate([batch["end"] for batch in source.batches(["end"])])
        blocks = blocks.take(np.argsort(ends, kind="stable"))
    means = blocks["mean_stress"].to_numpy() if "mean_stress" in blocks.column_names else None
    if means is not None and (crack.stress_ratio is not None or not crack.do_peaks_matter):
        if means.any():
            reason = "stress_ratio gives the peaks" if crack.do_peaks_matter else "there is no ratio_correction"
            inputs.warn(Code.MEAN_STRESS_IGNORED, f"The mean_stress of {parameter} is not used, since {reason}.")
        means = None
    if crack.do_peaks_matter and "counted_range" in source.names:
        message = (
            f"The count has corrected the ranges of {parameter} for mean stress, so they do not give the cycles' true "
            "peaks. Count without mean_stress."
        )
        inputs.warn(Code.PEAKS_ASSUMED, message)
    if origin.factors:
        factors = " and ".join(f"{name} {value:g}" for name, value in origin.factors.items())
        inputs.warn(Code.CHANNEL_FACTORS, f"The channel has {factors}, which a crack does not take over.")
    with at(parameter):
        load = Load.of(blocks["stress_range"].to_numpy(), blocks["cycles"].to_numpy(), means, origin.is_ordered)
    return load, origin.years


def read_detail(inputs: Inputs, crack: InspectedCrack, load: Load, years: float | None = None) -> Detail:
    """The crack under a load that covers so many `years`. Doubts about it become the result's warnings."""
    detail = Detail(crack, inputs.resolve(crack.law), load, load.repeat / years if years else None)
    rate = detail.inputs.medians.get("cycles_per_year")
    if years and rate and not math.isclose(rate, load.repeat / years, rel_tol=SAME_DURATION):
        message = f"cycles_per_year is taken as {about(rate)}, and the record has {about(load.repeat / years)} a year."
        inputs.warn(Code.TWO_CLOCKS, message)
    inputs.inherited_warnings += doubts.about_units(crack, detail)
    inputs.inherited_warnings += doubts.about_model(detail)
    if isinstance(crack.law, LawRef):
        inputs.inherited_warnings += doubts.about_fit(detail, inputs.summary(crack.law))
    return detail
