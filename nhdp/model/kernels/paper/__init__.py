"""The paper's sampler (its section S2): split–merge moves on the franchise, under parallel tempering."""
