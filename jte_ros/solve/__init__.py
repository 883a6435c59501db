"""From a problem to its result: for a `pose`, or along a `path`."""
