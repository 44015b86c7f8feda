"""A catalogue whose channels are fed and recounted in this process, with the calls that a worker makes."""

import uuid
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import rainflow

from stayline.tables.kinds import SIGNAL
from stayline.tables.options import Options
from stayline_catalogue.channels.changes import Author
from stayline_catalogue.channels.counting.intake import Intake
from stayline_catalogue.channels.counting.recounts import Recount
from stayline_catalogue.channels.settings import ChannelSettings
from stayline_catalogue.datasets.uploads import Upload

START = datetime(2025, 1, 1, 23, 59, tzinfo=UTC)
CUBIC = {"model": "basquin", "slope": 3, "log10_intercept": 12, "sigma_log10": 0.2}


def miner_of(*records):
    """The Miner sum at the median life of `CUBIC`, by the `rainflow` package. Each record is counted alone."""
    total = 0.0
    for record in records:
        values = np.asarray(record)[~np.isnan(record)]
        # The package finds no half cycle in a record of two samples.
        cycles = rainflow.extract_cycles([*values, *values[-1:]])
        total += sum(count * size**3 for size, _, count, *_ in cycles) / 1e12
    return pytest.approx(total, rel=1e-6, abs=1e-22)


class Gauge:
    def __init__(self, catalogue, rate=10, name=None, **settings):
        self.catalogue = catalogue
        self.rate = rate
        self.name = name or uuid.uuid4().hex
        self.settings = {"sample_rate_hz": rate, "field": CUBIC, "reference_probability": 0.5}
        self.set(**settings)

    def time(self, position):
        return START + timedelta(seconds=position / self.rate)

    def set(self, **settings):
        self.settings |= settings
        self.catalogue.channels.put(self.name, ChannelSettings.model_validate(self.settings))

    def send(self, position, values, **options):
        start = position if isinstance(position, datetime) else self.time(position)
        return self.enter([self.catalogue.channels.feed_values(self.name, start, list(values), **options)])

    def send_file(self, path):
        dataset = self.catalogue.datasets.add(Upload.of_file(path, SIGNAL, Options()), None)
        return self.enter(self.catalogue.channels.feed_dataset(dataset.id, None, {self.name: None})[0])

    def enter(self, feeds):
        intake = Intake(self.catalogue.database, self.catalogue.store, feeds)
        with self.catalogue.database.write() as session:
            intake.commit(session)
        return intake.arrivals[0]

    def exclude(self, first, end):
        return self.catalogue.channels.changes.exclude(self.name, self.time(first), self.time(end), Author("test")).id

    def include(self, exclusion):
        self.catalogue.channels.changes.include(self.name, exclusion, Author())

    def recounter(self):
        return Recount(self.catalogue.database, self.catalogue.store, self.name)

    def recount(self):
        """Return the number of samples that were counted again."""
        recount = self.recounter()
        recount.run()
        return recount.samples

    def report(self):
        return self.catalogue.channels.report(self.name)

    def period(self, first, end):
        return self.catalogue.channels.period(self.name, self.time(first), self.time(end))
