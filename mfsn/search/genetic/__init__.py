"""NSGA-II and SPEA2, as in the paper."""
