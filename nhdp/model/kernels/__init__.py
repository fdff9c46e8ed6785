"""The sampler's Numba kernels: the state, and one file for each move.

The names are those of the Chinese restaurant franchise. A *restaurant* is a cluster of coarse units, a
*dish* is a cluster of fine units, and a *table* is a group of fine units in one restaurant that share
a dish. Every move leaves the posterior exactly invariant, and sizes its arrays as it needs them.
"""
