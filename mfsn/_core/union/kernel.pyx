"""The paper's engine: minimal patterns, and the probability of their union."""

include "bitset.pxi"
include "ordering.pxi"
include "union.pxi"
include "patterns.pxi"
