"""The job kind `load.traffic`: a year's spectrum at a detail, from its influence line and its vehicles."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from stayline.core.notices import Notice
from stayline.core.units import SECONDS_A_YEAR
from stayline.core.warning_codes import Code
from stayline.core.words import about, sentences
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.load import figures
from stayline.load.analyses.made_spectra import doubt_stress, require_stress, spectrum_table
from stayline.load.analyses.reporting import TRAFFIC
from stayline.load.analyses.traffic.fleet import fleet_of
from stayline.load.analyses.traffic.line import stress_line
from stayline.load.analyses.traffic.params import TrafficParams
from stayline.load.analyses.traffic.records import Records
from stayline.load.analyses.traffic.summary import TrafficSummary, VehicleShare
from stayline.load.model.traffic.catalogue import MODELS, Vehicle
from stayline.load.model.traffic.passages import Vehicles, history
from stayline.load.model.traffic.tally import TrafficTally

_SUSPECTS = "the influence line, the section and the loads"
_LIGHT_AXLE_KN = 100.0
"""The axle whose stress is checked first, so that an absurd line is refused before any work."""
_MOST_DRAWN = 12
"""Passages, which is enough for every train of the Eurocode."""
_SPEED_M_S = 20.0
_MOST_SHARING = 0.1
"""A warning is due if more than this share of the vehicles, at that speed, would find another on the line."""


class Traffic(Analysis[TrafficParams]):
    """A year's spectrum at a detail, from its influence line and lorries, trains or weigh-in-motion records."""

    kind = "load.traffic"
    title = "Spectrum from traffic"
    method = (
        "The stress is the sum of the axle loads times the influence line, which is straight between its points. Its "
        "extremes therefore occur with some axle on a corner of the line, and it is evaluated there and on no grid. "
        "Each vehicle crosses alone, and its passage is rainflow-counted as a closed loop, which gives the cycles of "
        "the reservoir method. The response is static: a dynamic factor multiplies the stresses, and adds no cycles. "
        "No partial factor is applied. The standards' vehicles come from public transcriptions."
    )
    reporting = TRAFFIC
    params_model = TrafficParams
    summary_model = TrafficSummary
    dataset_kinds = {"records": "vehicles"}
    example = {
        "beam": {"spans_m": [24, 30, 24], "section_m": 39},
        "section_modulus_mm3": 3.5e7,
        "model": "flm4",
        "traffic": "long",
        "vehicles_per_year": 500_000,
    }

    def prepare(self) -> None:
        params = self.params
        allowance = MODELS["aashto"]["dynamic_allowance"] if params.model == "aashto" else 0.0
        self._dynamic_factor = params.dynamic_factor or 1 + allowance
        self._static_line = stress_line(params, self.inputs)
        require_stress(_LIGHT_AXLE_KN * np.abs(self._static_line.ordinates).max(), _SUSPECTS)
        line = self._static_line.scaled(self._dynamic_factor)
        self._lines = [] if params.direction == "backward" else [line]
        if params.direction != "forward":
            self._lines.append(line.mirrored())
        self._records = Records(params, self._lines, self.inputs) if params.records else None
        self.shards = self._records.shards if self._records else 0

    def shard(self, index: int) -> Part:
        assert self._records
        return self._records.shard(index)

    def unused(self) -> dict[str, str]:
        return self._records.columns.unused if self._records else {}

    def finish(self, parts: Iterator[Part]) -> Findings:
        facts: dict[str, Any]
        if self._records:
            weighed = self._records.merge(parts)
            tally = weighed.tally
            names = [f"{axles} axles" if axles > 1 else "1 axle" for axles in range(len(tally.passages))]
            shown = {"passage": weighed.worst}
            facts = {"source": "Weigh-in-motion records", "records": weighed.rows, "recorded_years": weighed.years}
        else:
            fleet = fleet_of(self.params, self._lines, self.inputs)
            tally = self._count(fleet.vehicles)
            names = [vehicle.name for vehicle in fleet.vehicles]
            shown = _to_draw(fleet.vehicles, tally)
            facts = {"source": fleet.source}
            if fleet.million_tonnes:
                facts["million_tonnes_per_year"] = fleet.million_tonnes
        require_stress(tally.max_range.max(), _SUSPECTS)
        summary = self._summary(tally, names, facts)
        if self.params.dynamic_factor is None and self.params.model in ("rail", "vehicles", "wim"):
            self.inputs.notes.append("The loads are static. To allow for their motion, give dynamic_factor.")
        return self._findings(summary, tally, shown)

    def _count(self, vehicles: list[Vehicle]) -> TrafficTally:
        slopes = np.array(self.params.slopes)
        tally = TrafficTally.empty(len(vehicles), len(slopes))
        for group, vehicle in enumerate(vehicles):
            one = Vehicles.one(vehicle.loads, vehicle.spacings)
            tally, _ = tally.with_passages(self._lines, one, np.array([vehicle.per_year]), np.array([group]), slopes)
        return tally

    def _summary(self, tally: TrafficTally, names: list[str], facts: dict[str, Any]) -> TrafficSummary:
        moments = tally.moments.sum(axis=0)
        shares = [
            VehicleShare(
                name=names[group],
                per_year=tally.passages[group],
                max_range=tally.max_range[group],
                cycles=tally.cycles[group],
                damage_shares=(tally.moments[group] / moments).tolist(),
            )
            for group in np.flatnonzero(tally.passages)
        ]
        return TrafficSummary(
            **facts,
            vehicles_per_year=tally.passages.sum(),
            dynamic_factor=self._dynamic_factor,
            duration_years=1.0,
            cycles=tally.cycles.sum(),
            max_range=tally.max_range.max(),
            max_stress=tally.max_stress,
            min_stress=tally.min_stress,
            slopes=self.params.slopes,
            moments=moments.tolist(),
            equivalent_ranges=self.params.equivalent_ranges(moments),
            vehicles=shares,
        )

    def _findings(self, summary: TrafficSummary, tally: TrafficTally, shown: dict[str, Vehicle]) -> Findings:
        line = self._static_line
        ranges, cycles = tally.bins.blocks()
        places, stresses = self._passage(shown["passage"])
        vehicles = summary.vehicles
        shares = np.array([vehicle.damage_shares for vehicle in vehicles])
        by_vehicle = pa.Table.from_pylist([vehicle.model_dump(exclude={"damage_shares"}) for vehicle in vehicles])
        for slope, column in dict(zip(summary.slopes, shares.T, strict=True)).items():
            by_vehicle = by_vehicle.append_column(f"damage_share_{slope:g}", pa.array(column))
        tables = {
            "spectrum": spectrum_table(ranges, cycles, 1.0),
            "vehicles": by_vehicle,
            "influence_line": pa.table({"position_m": line.positions, "stress_per_kn": line.ordinates}),
            "passage": pa.table({"position_m": places, "stress": stresses}),
        }
        charts = {
            "passage": figures.passage_figure(places, stresses, shown["passage"].name, is_worst=True),
            "influence_line": figures.influence_figure(line.positions, line.ordinates),
            "shares": figures.shares_figure([vehicle.name for vehicle in vehicles], summary.slopes, shares),
            "spectrum": figures.spectrum_figure(ranges, cycles, f"One year. {summary.source}"),
        }
        for name, vehicle in shown.items():
            if name not in charts:
                charts[name] = figures.passage_figure(*self._passage(vehicle), vehicle.name, is_worst=False)
        warnings = [*doubt_stress(summary.max_range, _SUSPECTS), *self._doubt_sharing(summary.vehicles_per_year)]
        return Findings(summary, tables, charts, warnings, _answer(summary))

    def _passage(self, vehicle: Vehicle) -> tuple[np.ndarray, np.ndarray]:
        """The first axle's position and the stress, in the direction that gives the greater range."""
        passages = [history(line, vehicle.loads, vehicle.spacings) for line in self._lines]
        worse = int(np.argmax([np.ptp(stresses) for _, stresses in passages]))
        places, stresses = passages[worse]
        is_backward = self.params.direction == "backward" or worse == 1
        return -places if is_backward else places, stresses

    def _doubt_sharing(self, per_year: float) -> Iterator[Notice]:
        """Vehicles that arrive at random find another on the line with the chance `1 - exp(-rate length / speed)`."""
        length = self._static_line.length
        sharing = -np.expm1(-per_year / SECONDS_A_YEAR * length / _SPEED_M_S)
        if sharing > _MOST_SHARING and self.params.model != "flm3":
            message = (
                f"Each vehicle crosses alone here, but at {3.6 * _SPEED_M_S:.0f} km/h about {sharing:.0%} of them "
                f"would find another on this line of {about(length)} m. Together they can give greater ranges."
            )
            yield Notice(code=Code.VEHICLES_OVERLAP, message=message)


def _to_draw(vehicles: list[Vehicle], tally: TrafficTally) -> dict[str, Vehicle]:
    """By the figure's name: the vehicle of the greatest range, and then the most damaging others, by their numbers."""
    worst = int(tally.max_range.argmax())
    others = [row for row in np.argsort(-tally.moments[:, 0], kind="stable") if row != worst][: _MOST_DRAWN - 1]
    return {"passage": vehicles[worst]} | {f"passage_{row + 1}": vehicles[row] for row in sorted(others)}


def _answer(summary: TrafficSummary) -> str:
    factor = summary.dynamic_factor
    dynamics = "no dynamic factor" if factor == 1 else f"a dynamic factor of {factor:g}"
    total = (
        f"In a year, {about(summary.vehicles_per_year)} passages give {about(summary.cycles)} cycles, with ranges up "
        f"to {about(summary.max_range)} MPa and {dynamics}."
    )
    if len(summary.vehicles) == 1:
        return total
    worst = max(summary.vehicles, key=lambda vehicle: vehicle.damage_shares[0])
    share = f"{worst.damage_shares[0]:.0%}"
    return sentences([total, f"At a slope of {summary.slopes[0]:g}, {worst.name!r} has the most damage, {share}."])
