"""Readers of users' files. Each folder uses only those listed before it.

``values`` reads single cells, ``formats`` opens files, and ``columns`` finds what each column holds.
``boundaries``, ``counts`` and ``incidents`` then make a geography or a dataset of them.
"""
