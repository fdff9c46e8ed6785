"""Stored datasets and runs, and the worker that does their jobs."""
