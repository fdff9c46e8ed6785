"""Public data, fetched into the workspace. This is the only package that uses the network."""
