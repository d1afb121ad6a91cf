"""The inner loops of NSGA-II and SPEA2."""

include "ranking.pxi"
