"""The paper's sampler (its section S2): split–merge moves on the franchise, under parallel tempering.

The symbols are those of ``kernels``. Also, M is the number of tables, n_t is the number of units at table t,
A_k is the set of dish k's units, and b is the power of the likelihood. Every move's target is

    p ∝ Π_r α2·Γ(g_r) / (α1)_N_r · Π_t α1·Γ(n_t) · Π_k α0·Γ(m_k)·E(A_k)^b / (α0)_M
"""
