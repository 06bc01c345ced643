"""Branch and bound, whatever is branched on: the tree, pseudocosts, the cutoff, and its share of the work."""
