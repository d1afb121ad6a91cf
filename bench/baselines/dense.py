"""Dense convolution: compiled from dense.cpp, and in NumPy."""

import ctypes
from functools import reduce

import numpy as np
from scipy.stats import binom

import mfsn
from bench.baselines.compiler import library

_SIZES = ("lines", "processes", "demand", "most")
_ARRAYS = ("first_offer", "back_to", "capacity", "yield", "at_least")


class _Plant(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in _SIZES] + [
        (name, ctypes.c_void_p) for name in _ARRAYS
    ]


def offer_arrays(case):
    """Return each process's first offer, and each offer's reliability, capacity and yield."""
    choices = list(map(len, case.suppliers))
    offers = [case.offer(process, n) for process, size in enumerate(choices) for n in range(size)]
    figures = [(offer.reliability, offer.capacity, offer.yield_rate) for offer in offers]
    return np.cumsum(choices) - choices, *np.array(figures).T.copy()


def compiled(case, supplier, count, architecture="native"):
    """Do all the set-up, and return a function that computes these designs' unreliabilities."""
    most, function = int(count.max()), library("dense", architecture).unreliability
    side, (first_offer, reliability, capacity, passed) = np.arange(most + 2), offer_arrays(case)
    at_least = binom.sf(side - 1, side[:, None], reliability[:, None, None])
    starts = {repair.at: case.processes.index(repair.back_to) for repair in case.repairs}
    back_to = np.array([starts.get(process, -1) for process in case.processes])
    arrays = (first_offer, back_to, capacity, passed)
    arrays += (np.ascontiguousarray(at_least), supplier, count, np.empty(len(supplier)))
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in arrays]
    plant = _Plant(case.lines, len(case.processes), case.demand, most, *pointers[:5])

    def run():
        function(ctypes.byref(plant), ctypes.c_int64(len(supplier)), *pointers[5:])
        return arrays[-1]

    return run


def stations(case, supplier, count):
    """Describe each station of each line by two arrays over k, its number of working machines.

    They are the output that the station allows its line, and the probability of k.
    """
    lines = []
    for suppliers, counts in zip(supplier, count, strict=True):
        load, line = mfsn.markov_chain(case, suppliers).load, []
        for process, (index, machines) in enumerate(zip(suppliers, counts, strict=True)):
            offer, up = case.offer(process, index), np.arange(machines + 1)
            output = (up * offer.capacity * (1 + 1e-12) / load[process]).astype(int)
            line.append(
                (np.minimum(output, case.demand), binom.pmf(up, machines, offer.reliability))
            )
        lines.append(line)
    return lines


def in_numpy(lines, demand):
    """Return the unreliability of a design, given as the result of `stations`."""

    def add(total, line):
        outputs = np.unique(np.concatenate([output for output, _ in line]))
        reach = np.prod([(output >= outputs[:, None]) @ pmf for output, pmf in line], axis=0)
        after = np.zeros(min(demand, len(total) + outputs[reach > 0][-1]))
        for output, mass in zip(outputs, -np.diff(reach, append=0), strict=True):
            if mass > 0:
                after[output : output + len(total)] += mass * total[: len(after) - output]
        return after

    return reduce(add, lines, np.ones(1)).sum()
