# Work for up to an hour on a proof of the optimum, on a machine with eight cores.
gap: 0.000001
time_limit: 3600

# One search or subtree for each core.
workers: 8
searches: 8
