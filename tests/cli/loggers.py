"""A synthetic logger, and channels for it."""

import uuid

import numpy as np

import stayline

RATE = 20
FIELD = {"model": "ec3", "category": 71, "sigma_log10": 0.18}
START = np.datetime64("2026-03-01T10:00:00", "s")


def moment(second):
    return f"{START + second}Z"


class Logger:
    """Two gauges at 20 Hz under whole-second stamps, with a line counter and a thermometer that has no channel."""

    def __init__(self, client=None):
        self.tag = uuid.uuid4().hex[:8]
        self.names = [f"north-{self.tag}", f"south-{self.tag}"]
        self.values = (100 + 30 * np.random.default_rng(0).standard_normal((3, 60 * RATE))).round(1)
        if client:
            self.set_up(client)

    def set_up(self, client):
        for name in self.names:
            client.put_channel(name, sample_rate_hz=RATE, field=FIELD, tags=[self.tag])

    def text(self, start, end):
        rows = [
            [moment(at // RATE), at - start * RATE + 1, *self.values[:, at]] for at in range(start * RATE, end * RATE)
        ]
        return "".join(",".join(map(str, row)) + "\n" for row in [["Date", "Linenumber", *self.names, "air"], *rows])

    def assert_counted(self, client, seconds):
        """Each channel holds the first seconds as one record, counted as the library counts them."""
        for name, values in zip(self.names, self.values[:, : seconds * RATE], strict=False):
            channel = client.channel(name)
            cycles = stayline.count_cycles(values)
            assert (channel["samples"], channel["coverage"]["gap_count"]) == (len(values), 0)
            assert channel["damage"]["cycles"] == cycles.count.sum()
            assert client.samples(name, moment(0), moment(60))["value"].to_pylist() == values.tolist()
