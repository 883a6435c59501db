"""Writing files so that none is lost, and paths in the form that they came in."""
