"""The local search: annealing on one or two lines at a time."""

include "miss_curve.pxi"
include "shadow_prices.pxi"
include "working_line.pxi"
include "working_design.pxi"
include "moves.pxi"
include "sweep.pxi"
include "anneal.pxi"
