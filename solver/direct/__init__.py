"""The fast path, for cases in which plants ship straight to customers and each block routes by itself."""
