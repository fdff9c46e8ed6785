"""The samplers' Numba kernels: the state, the ``moves``, and the ``numerics`` that they rest on.

The names are those of the Chinese restaurant franchise (Teh et al. 2006). A *unit* is a fine unit and a
*group* is a coarse one. A *restaurant* is a cluster of groups, a *dish* is a cluster of units, and a *table*
is a set of units in one restaurant that share a dish. A *cell* is one dish in one restaurant, and a *crowd*
is a restaurant's units. Every move leaves the posterior exactly invariant, and sizes its arrays as it needs
them. Start reading at ``sweep``.

The moves' formulas share these symbols:

    α0, α1, α2    the concentrations of tables over dishes, units over tables, and groups over restaurants
    β_k           dish k's weight in the whole city. The code calls α1·β_k the dish's *pull*
    θ_k           its *level*, which gives a unit the likelihood f(y | θ_k)
    E(A)          the *evidence* of a set of units: their likelihood on one dish, with θ integrated out
    m_k           the tables that serve dish k
    n_rk, N_r     restaurant r's units on dish k, and all its units
    g_r           its groups
    (a)_n         the rising factorial, Γ(a + n) / Γ(a)
    B             the beta function
    DM(r)         Π_k (α1·β_k)_n_rk / (α1)_N_r: the Dirichlet-multinomial chance of r's dishes, given β

A split–merge move states the ratio R of its split. A split is accepted with chance min(1, R), and the merge
that undoes it with chance min(1, 1/R). The code tests log R > −e, where e is a standard exponential draw.
"""
