import stayline
from stayline.registry import ANALYSES


def test_shards_on_real_workers_give_the_result_of_one_process(client):
    advance = {"a": [0.03, 0.069, 0.049], "b": [0.053, 0.089, 0.036], "c": [0.007, 0.019, 0.041]}
    params = {
        "levels": {name: {"advance": own} for name, own in advance.items()},
        "blocks": [{"level": name, "cycles": cycles} for name in advance for cycles in (10, 20)],
        "order": "sample",
        "samples": 700,
        "seed": 1,
        "at_cycles": [100],
    }
    shares = []
    local = stayline.run("markov.life", params, on_progress=shares.append)
    assert len(shares) > 1
    assert client.run("markov.life", params)["summary"] == local.summary


def test_a_crack_with_a_plan_is_the_same_from_real_workers(client):
    params = ANALYSES["crack.growth"].example | {"samples": 120_000, "seed": 1}
    shares = []
    local = stayline.run("crack.growth", params, on_progress=shares.append)
    assert len(shares) > 1
    assert client.run("crack.growth", params)["summary"] == local.summary
