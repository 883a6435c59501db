"""`jte pairs` on real arms and on random ones, with Coal's opinion of every verdict."""

import math
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import jte_ros
from benchmark.measure import figure, show, timed
from jte_ros.pairs.compute import compute_pairs
from jte_ros.pairs.results import PairsResult
from support.link_pairs import LinkOracle, random_limited_chain, real_robots
from support.places import ROBOT_DATA

_SEEDS = 200

_HEADER = [
    *("robot", "links as", "pairs", "proved apart", "can touch", "undecided", "false Never"),
    *("time [s]", "witnesses that Coal confirms", "Coal's least gap of a proved pair [mm]"),
]


def run(workloads: Path) -> None:
    """Print the verdicts and their time. Raises if Coal refutes one."""
    rows = []
    for name, (urdf, srdf) in real_robots(workloads).items():
        for meshes in ("hull", "exact"):
            rows.append(_row(name, meshes, [_trial(urdf, srdf, meshes)]))
    with tempfile.TemporaryDirectory() as folder:
        urdf, trials = Path(folder) / "chain.urdf", []
        for seed in range(_SEEDS):
            urdf.write_text(random_limited_chain(np.random.default_rng(seed)))
            trials.append(_trial(urdf, None, "hull", budget=5, samples=100, starts=2))
    rows.append(_row(f"{_SEEDS} random chains", "primitives", trials))
    show("Pairs of links", _HEADER, rows)


def _trial(
    urdf: Path,
    srdf: Path | None,
    meshes: str,
    budget: float = 600,
    samples: int = 1000,
    starts: int = 4,
) -> tuple[PairsResult, float, float]:
    """The result, its time [s], and the least distance [m] that Coal finds for a proved pair."""
    robot = jte_ros.load_robot(urdf, srdf, package_paths=[ROBOT_DATA])
    problem = jte_ros.Problem(robot=robot, link_meshes=meshes)
    result, spent = timed(compute_pairs, problem, time_budget=budget)
    hulls, triangles = (LinkOracle(urdf, [ROBOT_DATA], hulls) for hulls in (True, False))
    rng, least = np.random.default_rng(0), math.inf
    for pair in result.pairs:
        if pair.witness and not (hulls if pair.hulls_only else triangles).confirms(pair):
            raise RuntimeError(f"Coal does not confirm {pair}")
        if pair.status == "never":
            gap = hulls.least_distance(pair.links, rng, samples, starts)
            if gap <= 0 and meshes == "exact":  # Triangles are far slower, and never nearer.
                gap = triangles.least_distance(pair.links, rng, samples, starts)
            if gap <= 0:
                raise RuntimeError(f"Coal finds a contact for {pair}")
            least = min(least, gap)
    return result, spent, least


def _row(name: str, shapes: str, trials: list[tuple[PairsResult, float, float]]) -> list[object]:
    results, times, gaps = zip(*trials)
    counts = Counter(pair.status for result in results for pair in result.pairs)
    verdicts = [counts[status] for status in ("never", "touches", "undecided")]
    wrong = sum(len(result.wrongly_disabled) for result in results)
    checks = counts["touches"], figure(1e3 * min(gaps))
    return [name, shapes, counts.total(), *verdicts, wrong, figure(sum(times)), *checks]
