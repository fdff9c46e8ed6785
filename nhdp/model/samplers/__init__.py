"""Chains, and running them. The moves themselves are in ``kernels``."""
