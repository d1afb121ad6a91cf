"""The plain decision diagram of diagram.cpp."""

import ctypes

import numpy as np

from bench.baselines.compiler import library


def plain_diagram(vectors, pmfs):
    """Return the probability of a union whose components all have the first pmf."""
    function = library("diagram").union_probability
    function.restype, pmf = ctypes.c_double, np.array(pmfs[0])
    return function(vectors.ctypes, *vectors.shape, pmf.ctypes, len(pmf))
