"""Recordings of a motion."""
