"""Saving a proof, and checking that a saved one is about the files of its user."""
