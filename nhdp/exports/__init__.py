"""A run's results as files to take away. None holds single incidents."""
