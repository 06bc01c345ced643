"""The general path: depots, stock, components, shared capacity, limits and single sourcing, in any mix."""
