"""Stored datasets and runs, and the worker that fits them."""
