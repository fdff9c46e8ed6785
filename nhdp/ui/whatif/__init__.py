"""Tuning, sweeping and comparing runs, and checking them against a later period."""
