"""A short batch of the seeded simulation. scripts/simulate runs a long one."""

from collections import Counter

import pytest

from support.simulation.faults import FAULTS, STREAM_FAULTS
from support.simulation.judge import Violation
from support.simulation.loop import Simulation
from support.simulation.scenario import MISHAPS
from support.simulation.streams import SENDERS, StreamSimulation


def test_the_gate_keeps_its_promises_in_every_kind_of_run():
    counts = sum((Simulation(seed).run().counts for seed in range(400)), Counter())
    outcomes = "succeeded", "refused", "stopped", "cancelled", "preempted", "failed"
    kinds = [f"goals {outcome}" for outcome in outcomes] + [f"mishaps: {m}" for m in MISHAPS]
    assert all(counts[kind] for kind in kinds) and counts["harmless goals"] > 50


def test_no_stream_leads_to_a_contact_that_could_be_prevented():
    runs = [StreamSimulation(seed).run() for seed in range(16)]
    counts = sum((run.counts for run in runs), Counter())
    assert {run.sender for run in runs} == {*SENDERS}
    assert min(counts["passed unchanged"], counts["changed or held"]) > counts["steps"] / 5


@pytest.mark.parametrize("kind, count", [(Simulation, 10), (StreamSimulation, 2)])
def test_a_seed_replays_exactly(kind, count):
    traces = [[kind(seed).run().trace for seed in range(count)] for _ in range(2)]
    assert traces[0] == traces[1] and traces[0][0] != traces[0][1]


@pytest.mark.parametrize("fault", FAULTS | STREAM_FAULTS)
def test_a_fault_that_is_put_in_is_found(fault, monkeypatch):
    for owner, name, replacement in (FAULTS | STREAM_FAULTS)[fault]:
        monkeypatch.setattr(owner, name, replacement)
    kind = Simulation if fault in FAULTS else StreamSimulation
    with pytest.raises(Violation):
        for seed in range(400):
            kind(seed).run()
