"""Single sourcing: plans in which one plant ships all that a customer gets, and bounds on them."""
