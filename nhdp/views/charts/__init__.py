"""Altair and Matplotlib charts."""
