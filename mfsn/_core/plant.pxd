from libc.stdint cimport int64_t
from libcpp.vector cimport vector


cdef struct Offer:
    double cost         # in ticks: whole numbers where the quotes allow it, so that sums are exact
    double up           # the chance that a machine works
    double down         # 1 - up, from the typed decimal
    double capacity
    double passed       # yield
    int stock
    int ceiling         # a search need not put more machines than this on one station
    int tabled          # counts up to this one have their rungs in `Plant.rungs`,
    int table           # from here on: one rung for count 1, then two for count 2, and so on


cdef struct Rung:
    # Given that at least k of a station's machines are up, the chances that
    double stop         # exactly k are,
    double climb        # and that more are. Neither is found by subtraction.


cdef struct Tail:
    # The chances that, of a station's machines,
    double fail         # k or fewer are up,
    double reach        # and that more are


cdef struct Level:
    int64_t units
    double weight


cdef class Plant:
    # A case as the kernels see it. It never changes, so threads share it.
    cdef readonly int lines
    cdef readonly int processes
    cdef vector[Offer] offers       # by process, then by supplier
    cdef vector[int] first_offer    # of each process, and then the number of offers
    cdef vector[int] back_to        # where the repair at each process starts, or -1
    cdef vector[Level] levels       # by rising units; the weights add up to 1
    cdef int64_t base               # the lowest level
    cdef int64_t peak               # the highest; output beyond it is worth nothing
    cdef readonly double ticks_per_unit  # of money
    cdef vector[Rung] rungs
    cdef vector[Tail] tails         # laid out as the rungs are


cdef void fill_rungs(const Offer* offer, int count, Rung* rungs) noexcept nogil
cdef void fill_tails(const Rung* rungs, int count, Tail* tails) noexcept nogil
