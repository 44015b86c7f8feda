"""Whatever is sent and corrected, in whatever order, a channel equals one direct count of the corrected record."""

from contextlib import closing
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from stayline_catalogue.channels.counting.samples import Samples
from stayline_catalogue.errors import ConflictError
from tests.catalogue.channels.bench import Gauge, miner_of

LENGTH = 60
MIDNIGHT = 30
RATE = 0.5
"""The record begins a minute before midnight, so at this rate it lies in two days."""
PLACES = st.integers(0, LENGTH - 1)
# Few values, so that ties and plateaus are common.
VALUES = st.lists(
    st.one_of(st.integers(-4, 4).map(lambda level: 20.0 * level), st.just(np.nan)), min_size=1, max_size=25
)


class History(RuleBasedStateMachine):
    def __init__(self, catalogue):
        super().__init__()
        self.gauge = Gauge(catalogue, RATE)
        self.record = np.full(LENGTH, np.nan)
        self.is_received = np.zeros(LENGTH, bool)
        self.sent = []
        self.exclusions = {}
        self.valid_range = None
        self.scales = {}

    @rule(first=PLACES, values=VALUES, on_conflict=st.sampled_from(["refuse", "keep", "replace"]))
    def send(self, first, values, on_conflict):
        new = np.array(values[: LENGTH - first])
        span = slice(first, first + len(new))
        old = self.record[span]
        differs = (old < new) | (old > new)
        if on_conflict == "refuse" and differs.any():
            with pytest.raises(ConflictError, match="different values"):
                self.gauge.send(first, new)
            return
        counts = self.gauge.send(first, new, on_conflict=on_conflict).counts
        assert counts["new_samples"] == np.count_nonzero(~self.is_received[span])
        assert counts["kept"] + counts["replaced"] == differs.sum()
        self.record[span] = np.where(np.isnan(old) | (differs & (on_conflict == "replace")), new, old)
        self.is_received[span] = True
        self.sent.append((first, values, on_conflict))

    @precondition(lambda self: self.sent)
    @rule(data=st.data())
    def send_again(self, data):
        self.send(*data.draw(st.sampled_from(self.sent)))

    @rule(first=PLACES, length=st.integers(1, 20))
    def exclude(self, first, length):
        self.exclusions[self.gauge.exclude(first, first + length)] = slice(first, first + length)

    @precondition(lambda self: self.exclusions)
    @rule(number=st.integers(0, 9))
    def include(self, number):
        exclusion = list(self.exclusions)[number % len(self.exclusions)]
        self.gauge.include(exclusion)
        del self.exclusions[exclusion]

    @rule(valid_range=st.sampled_from([None, (-60, 60), (-100, 30)]))
    def limit(self, valid_range):
        self.valid_range = valid_range
        self.gauge.set(valid_range=valid_range)

    @rule(scales=st.dictionaries(PLACES, st.sampled_from([0.5, 2.0, -3.0]), max_size=3))
    def calibrate(self, scales):
        self.scales = scales
        later = [{"start": self.gauge.time(first), "scale": scale} for first, scale in sorted(scales.items())]
        self.gauge.set(calibrations=later)

    @rule()
    def recount_one_step(self):
        """What a worker leaves behind when it is killed."""
        catalogue = self.gauge.catalogue
        with closing(Samples(catalogue.database, catalogue.store)) as samples:
            self.gauge.recounter().step(samples)

    @rule(first=PLACES, length=st.integers(1, LENGTH))
    def assess_a_period(self, first, length):
        report = self.gauge.period(first, first + length).report()
        assert report.damage.miner == miner_of(*self.corrected(first, first + length))

    @rule()
    def compare(self):
        self.gauge.recount()
        report = self.gauge.report()
        periods = self.corrected(0, LENGTH)
        assert report.damage.miner == miner_of(*periods)
        assert report.coverage.seconds == sum(np.isfinite(period).sum() for period in periods) / RATE
        assert (report.samples, report.missing) == (
            self.is_received.sum(),
            np.isnan(self.record[self.is_received]).sum(),
        )
        by_day = [part.sum() for part in np.split(self.is_received, [MIDNIGHT]) if part.any()]
        assert [day.samples for day in report.trend] == by_day
        assert sum(day.damage for day in report.trend) == pytest.approx(report.damage.miner, rel=0.01, abs=1e-22)

    def teardown(self):
        self.compare()

    def corrected(self, first, end):
        values = self.record.copy()
        for span in (*self.exclusions.values(), slice(first), slice(end, None)):
            values[span] = np.nan
        if self.valid_range:
            values[(values < self.valid_range[0]) | (values > self.valid_range[1])] = np.nan
        scales = {0: 1.0} | self.scales
        return [values[start:stop] * scales[start] for start, stop in pairwise([*sorted(scales), LENGTH])]


def test_any_history_equals_one_direct_count(catalogue):
    run_state_machine_as_test(lambda: History(catalogue), settings=settings(max_examples=30, stateful_step_count=25))
