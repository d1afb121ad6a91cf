"""The model's rules: flow, ties, a line's law of output, cost and feasibility."""

include "plant.pxi"
include "flow.pxi"
include "line.pxi"
include "ledger.pxi"
include "design.pxi"
include "population.pxi"
