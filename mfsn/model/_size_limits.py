"""Limits on a plant's size, all far above real use.

The kernels' integer widths depend on these limits. So do the kernels' MOST_PROCESSES, NO_ROOM and
LINE_BITS, which a test compares with them.
"""

LINES = 10_000
PROCESSES = 500
STATIONS = 200_000
MIXING = 50
SLOTS = 1_000_000  # stations times mixing
OFFERS = 10_000
STOCK = 10**9
COUNT = 100_000  # machines on one station
DEMAND = 10**11  # Above this, the tolerance for ties would approach a whole unit.
DEMAND_LEVELS = 10_000
PASSES = 10**6
LIMITS = 100
INSTALLED = 2**25  # installed lines times offers
AMOUNT = 1e15  # a cost, a capacity, a limit or a use of one
LEAST_LINE_YIELD = 1e-200  # keeps loads finite
