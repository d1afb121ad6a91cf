"""The default engine: reliability by adding up the lines' outputs."""

include "output_sum.pxi"
include "spectrum.pxi"
include "convolution.pxi"
include "profile.pxi"
include "others.pxi"
