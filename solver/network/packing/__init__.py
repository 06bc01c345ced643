"""Cases in which whole customers are packed into plants: a far stronger bound, and branching to a proof."""
