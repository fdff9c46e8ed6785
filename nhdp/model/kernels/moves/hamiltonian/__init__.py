"""Hamiltonian move: weights and levels move with all labels summed out, and then the labels are drawn again.

Drawn in turn, labels and weights hold each other in place, so a cluster of n members changes by about √n a
sweep. With the labels summed out, momentum carries it as far in L steps as some L²/8 sweeps would.

``move`` has the target and the test of acceptance, ``dynamics`` the leapfrog steps, and ``surrogate`` the
cheap likelihood whose gradient they follow.
"""
