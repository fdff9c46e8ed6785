"""Kernels of the nested DP, whose restaurants share no dishes.

Groups form restaurants by a Chinese restaurant process with α2, and each restaurant's units form dishes
by one with α0. The levels are integrated out. In these moves ``dish_of_unit`` is a position on the menu
of the unit's own restaurant.
"""
