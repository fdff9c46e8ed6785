"""Hamiltonian move: weights and levels glide with all labels summed out, and then the groups are drawn again.

Drawn in turn, labels and weights hold each other in place, so a cluster of n members changes by about √n a
sweep. With the labels summed out, momentum carries it as far in L steps as some L²/8 sweeps would. The steps
follow a ``rough`` likelihood, which is cheap, and the ``exact`` one decides whether the end is accepted.
"""
