"""Where things are, in words: the names of areas, and the streets and water around them."""
