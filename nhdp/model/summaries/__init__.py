"""What the draws say: best partitions, how far apart two are, and whether the chains agree."""
