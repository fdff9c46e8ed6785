"""Arithmetic and random draws that know nothing of the model."""
