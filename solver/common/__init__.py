"""What every path uses: arrays, options and rules on them, the clock, outside solvers, and causes."""
