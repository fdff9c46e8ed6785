"""Readers of users' files, and the guesses at what their columns mean."""
