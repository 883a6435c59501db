"""Seeded random problems, whose answers are attacked with Pinocchio and Coal.

| File | Job |
|---|---|
| `solids.py` | Plain shapes, each described for our files and for Coal |
| `scans.py` | Clouds and octomaps |
| `flaws.py` | Meshes with flaws, and shells within shells |
| `extremes.py` | Tiny and huge numbers |
| `kinds.py` | A random shape of any of those kinds |
| `robots.py` | A random robot |
| `padding.py` | Its padded and scaled shapes |
| `margins.py` | Margins by name and by pair, and depths |
| `cells.py` | Its obstacles and settings, as a problem file and as pairs for the oracle |
| `motions.py` | A random pose or path |
| `oracle.py` | The cell's distances by Coal, and the search for the least |
| `probes.py` | Known collisions, put to the kernel directly |
| `bumps.py` | Obstacles that make a path need repair |
| `repairs.py` | Joint limits for a repair, and what a repaired path must keep |
| `faults.py` | The error for a wrong answer |
| `trial.py` | One seed: write its files, solve them, and judge the answer |
"""
