"""Cluster areal data at two nested scales."""
