"""Running a recipe on open tables: parse, locate and assemble, which ``stages`` calls in turn.

A table of counts takes the same path as incidents. Its rows are weighted, and are located by id.
"""
