"""Benchmarks: ratios against peers, measured in one run. Start them with scripts/benchmark."""
