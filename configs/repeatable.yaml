# The same plan on every run: the count of iterations ends it, not the clock.
max_iterations: 30
seed: 0

# Only a safeguard. A run that reaches it is not repeatable.
time_limit: 3600
