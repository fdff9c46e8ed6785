"""Layers of shapes to a geography: the areas, their land, and the parent of each."""
