"""Incident files, with a row for each incident, to a dataset.

The files are open by now. The stages after that run one way, and ``pipeline`` calls them in turn:
``plan`` settles the columns, ``parse`` turns cells into codes, ``place`` puts the points on the map, and
``account`` makes the rows, with a note on all that was odd.
"""
