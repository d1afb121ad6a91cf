cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Watch


cdef struct Offer:
    double cost         # in ticks: whole numbers where the quotes allow it, so that sums are exact
    double up           # the chance that a machine works
    double down         # 1 - up, from the typed decimal
    double capacity
    double passed       # yield
    int stock
    int most_machines         # a search need not put more machines than this on one station
    int tabled          # counts up to this one have their hazards in `Plant.hazards`,
    int table           # from here on: one hazard for count 1, then two for count 2, and so on


cdef struct Hazard:
    # Given that at least k of a station's machines are up, the chances that
    double stop         # exactly k are,
    double onward        # and that more are. Neither is found by subtraction.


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
    cdef vector[Hazard] hazards
    cdef vector[Tail] tails         # laid out as the hazards are


cdef void fill_hazards(const Offer* offer, int count, Hazard* hazards) noexcept nogil
cdef void fill_tails(const Hazard* hazards, int count, Tail* tails) noexcept nogil


# A line is two arrays with an entry for each process: `offer`, an index into `Plant.offers`,
# and `count`. A third, `rate`, is the good product that one working machine supports.


cdef struct Step:
    # One output that a line can have. Its steps rise from 0, and may have no mass.
    int64_t output
    double mass     # Pr(the line makes exactly this)
    double reach    # Pr(it makes at least this)


@cython.final
cdef class Line:
    # The distribution of one line's output, cut off at the peak demand.
    cdef Plant plant
    cdef vector[Step] steps     # the first `size` are valid
    cdef int size
    cdef int stations           # that `build` reads: all, unless a proof has fixed only some
    cdef double negligible      # a search may count rarer events as stopping the line; else 0
    cdef vector[int64_t] _keys
    cdef vector[Hazard] _events
    cdef vector[Hazard] _untabled

    cdef int build(self, const int* offer, const int* count, const double* rate) except -1 nogil
    cdef const Hazard* hazards(self, int offer, int count) except NULL nogil
    cdef void _follow_events(
        self, int64_t events, Step step, double reach, int64_t top
    ) noexcept nogil
    cdef const Hazard* _fresh_hazards(self, const Offer* terms, int count) except NULL nogil
    cdef int _reserve(self, size_t events) except -1 nogil


cdef void fill_rates(Plant plant, const int* offer, double* rate) noexcept nogil
cdef int64_t top_output(
    Plant plant, const int* count, const double* rate, int stations
) noexcept nogil
cdef bint chances_of(
    Plant plant, const int* offer, const int* count, const double* rate,
    const int64_t* wanted, Tail* chances, int size,
) noexcept nogil


cdef inline int64_t output_of(int machines, double rate, int64_t most) noexcept nogil:
    """Whole products that so many working machines support, up to `most`."""
    return <int64_t>min(machines * rate, <double>most)


@cython.final
cdef class Ledger:
    # What the stations that have been booked buy, and what they cost.
    cdef Plant plant
    cdef vector[int] bought     # of each offer
    cdef double cost            # in ticks
    cdef int _over_stock        # offers of which too many are bought

    cdef void clear(self) noexcept nogil
    cdef void book(self, int offer, int count) noexcept nogil
    cdef void book_line(self, const int* offer, const int* count, int times) noexcept nogil
    cdef bint within_stock(self) noexcept nogil


cdef inline double station_cost(Plant plant, int offer, int count) noexcept nogil:
    return count * plant.offers[offer].cost


cdef inline int stock_left(Ledger ledger, int offer) noexcept nogil:
    return ledger.plant.offers[offer].stock - ledger.bought[offer]


cdef struct Chances:
    double met      # reliability
    double missed   # unreliability


@cython.final
cdef class Design:
    # One design, unpacked for the engines. Station arrays run line by line.
    cdef Plant plant
    cdef Watch watch
    cdef vector[int] offer
    cdef vector[int] count
    cdef vector[double] rate
    cdef vector[int64_t] top        # of each line
    cdef int64_t capacity           # the sum of those
    cdef Ledger ledger
    cdef vector[Step] steps         # of all lines, once `build_steps` has run
    cdef vector[int] first_step     # of each line, and then the number of steps
    cdef Line line                  # the one that was built last

    cdef int read(self, const int64_t* supplier, const int64_t* count) except -1 nogil
    cdef const Step* build_line(self, int line) except NULL nogil
    cdef int build_steps(self) except -1 nogil


cdef class Engine:
    # A way to the reliability of a design that has been read.
    cdef Design design

    cdef int measure(self, Chances* chances) except -1 nogil
