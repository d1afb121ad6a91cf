"""Limits on a plant's size, all far above real use. The kernels' integer widths rest on them,
and so do their MOST_PROCESSES, NO_ROOM and LINE_BITS, which a test compares with these.
"""

LINES = 10_000
PROCESSES = 500
STATIONS = 200_000
MIXING = 50
SLOTS = 1_000_000  # stations times mixing
OFFERS = 10_000
STOCK = 10**9
COUNT = 100_000  # machines on one station
DEMAND = 10**11  # beyond it, the slack of the tie rule would approach a whole unit
DEMAND_LEVELS = 10_000
PASSES = 10**6
LIMITS = 100
INSTALLED = 2**25  # installed lines times offers
AMOUNT = 1e15  # a cost, a capacity, a limit or a use of one
LEAST_LINE_YIELD = 1e-200  # keeps loads finite
