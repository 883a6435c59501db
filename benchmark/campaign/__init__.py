"""Seeded random problems, whose answers are attacked with Pinocchio and Coal.

| File | Job |
|---|---|
| `solids.py` | Random shapes, for our files and for Coal |
| `robots.py` | A random robot |
| `cells.py` | Its obstacles and settings, as a problem file and as pairs for the oracle |
| `motions.py` | A random pose or path |
| `oracle.py` | The cell's distances by Coal, and the search for the least |
| `trial.py` | One seed: write its files, solve them, and judge the answer |
"""
