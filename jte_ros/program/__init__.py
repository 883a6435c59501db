"""Proving a whole program, and saving and rechecking its proofs.

Read `stages.py` first, then `gaps.py`, `compute.py` and `certificates.py`.
"""
