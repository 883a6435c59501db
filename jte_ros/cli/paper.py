"""`jte paper`."""

from argparse import Namespace

from jte_ros.readers.packages import DATA
from jte_ros.readers.problem_file import load_problem
from jte_ros.solve import solver
from jte_ros.writers import report

PAPER_TOLERANCES = {
    "2d-x": 0.0670,
    "2d-y": 0.0372,
    "2d-general": 0.1145,
    "3d-x": 0.0346,
    "3d-y": 0.0265,
    "3d-z": 0.035,
    "3d-general": 0.0302,
}
"""[rad] As published in arXiv 2104.08896."""


def run(_: Namespace) -> int:
    """`jte paper`."""
    rows, certified = [("case", "paper", "sos", "bernstein", "collides at", "")], True
    for case, published in PAPER_TOLERANCES.items():
        problem = load_problem(DATA / "paper" / f"{case}.yaml")
        results = [solver.compute(problem, method=m, precision=1e-4) for m in ("sos", "bernstein")]
        certified &= all(result.certified for result in results)
        collides = min(result.upper_bound or problem.max_tolerance for result in results)
        ours = [report.rounded_down(result.tolerance) for result in results]
        note = "the paper's box collides" if published > collides else ""
        rows.append((case, f"{published:.4f}", ours[0], ours[1], report.rounded_up(collides), note))
    print("Tolerances [rad] on the cases of arXiv 2104.08896", *report.table(rows), sep="\n")
    return 0 if certified else 1
