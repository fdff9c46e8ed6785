"""The moves of the fast sampler, one in each file. ``sweep`` gives their order."""
