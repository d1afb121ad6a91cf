"""The inner loops of NSGA-II and SPEA2."""

include "variation.pxi"
include "fingerprints.pxi"
include "ranking.pxi"
