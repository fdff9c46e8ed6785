"""Showing what a finished run found."""
