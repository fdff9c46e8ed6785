"""Dates, numbers, points and labels from the text of cells. Nothing here knows about files."""
