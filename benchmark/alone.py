"""One pickled case in a fresh process, so that the peak memory is its own."""

import pickle
import sys
from dataclasses import replace
from pathlib import Path
from time import process_time

import jte_ros
from support.meshes import rippled_wall


def main() -> None:
    """Print the time, the peak memory and the share. A mesh's time includes indexing it."""
    problem, triangles = pickle.load(sys.stdin.buffer)
    wall = rippled_wall(triangles, 1.85) if triangles else None
    times = []
    for _ in range(7):
        started = process_time()
        if wall:
            problem = replace(problem, obstacles=[jte_ros.Obstacle("wall", jte_ros.Mesh(*wall))])
        result = jte_ros.compute(problem, method="bernstein")
        times.append(process_time() - started)
    kilobytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    share = result.tolerance / result.upper_bound
    print(f"{1e3 * sorted(times)[3]:.1f} {kilobytes / 1000:.0f} {share:.1%}")


if __name__ == "__main__":
    main()
