"""What the other kernels share: threads and Ctrl-C, wide instructions, and dominance."""

include "parallel.pxi"
include "simd.pxi"
include "front.pxi"
include "front_search.pxi"
include "violation.pxi"
