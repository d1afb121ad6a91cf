"""Dense convolution: compiled from dense.cpp, and in NumPy."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache, reduce
from pathlib import Path

import numpy as np
from scipy.stats import binom

import mfsn
from mfsn.model._numbered import numbered

_SIZES = ("lines", "processes", "demand", "most")
_ARRAYS = ("first_offer", "back_to", "capacity", "yield", "at_least")


class _Plant(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in _SIZES] + [
        (name, ctypes.c_void_p) for name in _ARRAYS
    ]


@cache
def _library():
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, "dense.so"), Path(__file__).with_suffix(".cpp")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run([os.environ.get("CXX", "c++"), *flags, source, "-o", built], check=True)
        return ctypes.CDLL(str(built))


def compiled(case, supplier, count):
    """A function that gives these designs' unreliabilities. All set-up is done here."""
    numbers, most, function = numbered(case), int(count.max()), _library().unreliability
    side = np.arange(most + 2)
    at_least = binom.sf(side - 1, side[:, None], numbers.reliability[:, None, None])
    arrays = (
        numbers.first_offer,
        np.array(numbered(case).back_to),
        numbers.capacity,
        numbers.yield_rate,
    )
    arrays += (np.ascontiguousarray(at_least), supplier, count, np.empty(len(supplier)))
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in arrays]
    plant = _Plant(case.lines, len(case.processes), case.demand, most, *pointers[:5])

    def run():
        function(ctypes.byref(plant), ctypes.c_int64(len(supplier)), *pointers[5:])
        return arrays[-1]

    return run


def stations(case, supplier, count):
    """For each line and station: the line's output with k machines up there, and the law of k."""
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
    """The unreliability, from the result of `stations`."""

    def add(total, line):
        outputs = np.unique(np.concatenate([output for output, _ in line]))
        reach = np.prod([(output >= outputs[:, None]) @ law for output, law in line], axis=0)
        after = np.zeros(min(demand, len(total) + outputs[reach > 0][-1]))
        for output, mass in zip(outputs, -np.diff(reach, append=0), strict=True):
            if mass > 0:
                after[output : output + len(total)] += mass * total[: len(after) - output]
        return after

    return reduce(add, lines, np.ones(1)).sum()
