"""The default engine: the universal generating function, a convolution of the lines' outputs."""

include "output_sum.pxi"
include "fourier.pxi"
include "convolution.pxi"
include "demand_profile.pxi"
include "fourier_changes.pxi"
include "leave_one_out.pxi"
