"""Warnings about input that can be used, but may not be what was meant."""
