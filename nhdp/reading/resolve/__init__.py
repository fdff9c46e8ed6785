"""Settling every choice that a request leaves open, or else finding the question to ask."""
