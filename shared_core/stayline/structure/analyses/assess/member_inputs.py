"""The inputs of one member's own analysis, in which its load has been brought to its own stresses."""

import math
from collections.abc import Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from stayline.core.errors import InputError
from stayline.core.quantities import IN_MPA
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.engine.inputs import Inputs
from stayline.engine.references import DatasetRef, JobRef, JobTableRef
from stayline.load.analyses.counting import SAME_DURATION
from stayline.load.analyses.spectra import read_blocks
from stayline.load.model.spectra import Origin
from stayline.structure.analyses.members import Member
from stayline.tables.sources import MemorySource, Source

LOAD = DatasetRef(dataset="the member's load")


class MemberInputs(Inputs):
    """It gathers the warnings of this member alone. The member's load is the dataset `LOAD`."""

    def __init__(self, of_structure: Inputs) -> None:
        super().__init__()
        self._of_structure = of_structure
        self._load = pa.table({})

    def read_load(self, member: Member, stress_factor: float, rate_factor: float) -> None:
        """Make `LOAD` today's spectrum, which repeats without a pause or else at the member's stated rate."""
        if member.spectrum is None:
            blocks = pa.table({"stress_range": [member.stress_range], "cycles": [member.cycles_per_year]})
            origin = Origin(years=1.0)
        else:
            blocks, origin = read_blocks(self, member.spectrum, "spectrum", member)
        if not pc.sum(blocks["cycles"]).as_py():
            self.inherited_warnings += origin.warnings
            raise InputError("has no cycles, so nothing is known of the member's load", field="spectrum")
        years = self._duration(member, origin)
        factors = {"stress_range": stress_factor, "mean_stress": stress_factor, "cycles": rate_factor}
        scaled = pa.table({name: blocks[name].to_numpy() * factors[name] for name in blocks.column_names})
        if member.spectrum and "counted_range" in self.source(member.spectrum, "spectrum").names:
            # By that column a crack knows that the ranges were corrected for mean stress, and warns of its peaks.
            scaled = scaled.append_column("counted_range", pa.nulls(len(scaled)))
        self._account_for_terms(member, origin)
        # A channel's partial factors belong to the code's check, and enter no probability.
        own: dict[str, Any] = {"years": years, "heading": IN_MPA, "factors": {}, "terms": []}
        self._load = origin.model_copy(update=own).mark(scaled)

    def _account_for_terms(self, member: Member, origin: Origin) -> None:
        if "service" in origin.terms:
            self.notes.append("Its age and its past are the register's, and not those of its channel's service.")
        if "model_uncertainty" in origin.terms and not member.model_uncertainty:
            message = "Its channel has a model_uncertainty, which a member does not take over. Give the member its own."
            self.warn(Code.CHANNEL_FACTORS, message)

    def _duration(self, member: Member, origin: Origin) -> float | None:
        given = member.duration_years
        if not (given or origin.years or member.stated_rate):
            raise InputError("needs duration_years, repeats_per_day or repeats_per_year", field="spectrum")
        if given and origin.years and not math.isclose(given, origin.years, rel_tol=SAME_DURATION):
            message = f"duration_years is taken as {given:g}, and the record covers {about(origin.years)} years."
            self.warn(Code.TWO_CLOCKS, message)
        if member.crack and member.stated_rate:
            return 1 / member.stated_rate
        return given or origin.years

    def stored_table(self, reference: DatasetRef | JobTableRef) -> Source:
        return MemorySource(self._load) if reference == LOAD else self._of_structure.stored_table(reference)

    def stored_result(self, reference: JobRef) -> Mapping[str, Any]:
        return self._of_structure.stored_result(reference)

    def stored_params(self, reference: JobRef) -> Mapping[str, Any]:
        return self._of_structure.stored_params(reference)
