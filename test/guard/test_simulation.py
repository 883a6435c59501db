"""A short batch of the seeded simulation. scripts/simulate runs a long one."""

from collections import Counter

import pytest

from support.simulation.faults import FAULTS
from support.simulation.judge import Violation
from support.simulation.loop import Simulation
from support.simulation.scenario import MISHAPS


def test_the_gate_keeps_its_promises_in_every_kind_of_run():
    counts = sum((Simulation(seed).run().judge.counts for seed in range(400)), Counter())
    outcomes = "succeeded", "refused", "stopped", "cancelled", "preempted", "failed"
    kinds = [f"goals {outcome}" for outcome in outcomes] + [f"mishaps: {m}" for m in MISHAPS]
    assert all(counts[kind] for kind in kinds) and counts["harmless goals"] > 50


def test_a_seed_replays_exactly():
    traces = [[Simulation(seed).run().trace for seed in range(10)] for _ in range(2)]
    assert traces[0] == traces[1] and traces[0][0] != traces[0][1]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_that_is_put_back_is_found(fault, monkeypatch):
    for owner, name, replacement in FAULTS[fault]:
        monkeypatch.setattr(owner, name, replacement)
    with pytest.raises(Violation):
        for seed in range(400):
            Simulation(seed).run()
