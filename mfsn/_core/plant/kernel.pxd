cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Watch


cdef struct OfferTerms:
    double price        # in ticks: whole numbers where the quotes allow it, so that sums are exact
    double up           # the chance that a machine works
    double down         # 1 - up, from the typed decimal
    double capacity
    double passed       # yield
    int stock
    int room            # for machines on one station of its process
    int most_machines   # that a search need put on one station; it keeps to the room and the stock
    int first_discount  # its entries in `Plant.discounts`, by rising quantity
    int discounts
    int tabled          # counts up to this one have their hazards in `Plant.hazards`,
    int table           # from here on: one hazard for count 1, then two for count 2, and so on


cdef struct PriceBreak:
    int quantity
    double price        # of each machine, once so many are bought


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
    cdef int lines
    cdef int processes
    # A station has `mixing` slots, each for the machines of one offer. A line's slots are the first
    # of every station, then the second of every station, and so on. In a tidy station, those in use
    # come first, by rising offer, and the others repeat the first one's offer with count 0.
    cdef int slots
    cdef int mixing
    cdef vector[OfferTerms] offers       # by process, then by supplier
    cdef vector[int] first_offer    # of each process, and then the number of offers
    cdef vector[int] first_offer_at  # the same for each slot
    cdef vector[int] back_to        # where the repair at each process starts, or -1
    cdef vector[double] passes      # of that repair; it may be infinite
    cdef vector[Level] levels       # by rising units; the weights add up to 1
    cdef int64_t base               # the lowest level
    cdef int64_t peak               # the highest; output beyond it is worth nothing
    cdef double ticks_per_unit  # of money
    cdef vector[Hazard] hazards
    cdef vector[Tail] tails         # laid out as the hazards are
    # The site rules:
    cdef bint has_rules    # whether any of them, or a room or a pass, differs from none
    cdef int min_lines
    cdef int kinds                  # the most different lines; `lines` if there is no such rule
    cdef double line_cost           # in ticks
    cdef double line_up             # the chance that a line as a whole works,
    cdef double line_down           # and that it does not
    cdef vector[PriceBreak] discounts
    cdef vector[double] limits      # each in its own ticks
    cdef vector[double] uses        # [offer][limit]
    cdef int installed_lines        # later lines have no installed machines
    cdef vector[int] installed      # [line][offer]
    cdef vector[char] stands        # for each of those lines, whether it has any


cdef void fill_hazards(const OfferTerms* offer, int count, Hazard* hazards) noexcept nogil
cdef void fill_tails(const Hazard* hazards, int count, Tail* tails) noexcept nogil


# A line is two tidy arrays with an entry for each slot: `offer`, an index into `Plant.offers`,
# and `count`, which is 0 throughout if the line is left out. A third, `rate`, is the good product
# that one working machine supports.

cdef void normalise_station(int* offer, int* count, int mixing, int stride) noexcept nogil
cdef void normalise_line(Plant plant, int* offer, int* count) noexcept nogil


cdef inline bint is_mixed(Plant plant, const int* count, int process) noexcept nogil:
    return plant.mixing > 1 and count[plant.processes + process] > 0


cdef inline int slots_in_use(Plant plant, const int* count) noexcept nogil:
    """The later ones of a line are all empty."""
    cdef int slots = plant.slots
    while slots > plant.processes and count[slots - 1] == 0:
        slots -= 1
    return slots


cdef inline int machines_at(Plant plant, const int* count, int process) noexcept nogil:
    cdef int layer, machines = count[process]
    for layer in range(1, plant.mixing):
        machines += count[layer * plant.processes + process]
    return machines


cdef struct CapacityAtom:
    double amount
    double mass


@cython.final
cdef class CapacityDistribution:
    # The distribution of what the working machines of one station can do together.
    cdef vector[CapacityAtom] atoms     # by rising amount, each with some mass
    cdef double enough              # larger amounts count as this one
    cdef double negligible          # a search may count rarer numbers up as the next higher one
    cdef int64_t merged             # values, since `clear`
    cdef vector[CapacityAtom] _before
    cdef vector[CapacityAtom] _sum

    cdef int clear(self, double enough, double negligible) except -1 nogil
    cdef int add(self, const Hazard* hazards, int count, double each) except -1 nogil
    cdef int _merge(self, double shift, double weight) except -1 nogil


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
    cdef int64_t work           # that the last `build` spent on mixed stations
    cdef CapacityDistribution station    # scratch
    cdef vector[int64_t] _keys
    cdef vector[Hazard] _events
    cdef vector[Hazard] _untabled

    cdef int build(self, const int* offer, const int* count, const double* rate) except -1 nogil
    cdef int build_to(
        self, const int* offer, const int* count, const double* rate, int64_t top
    ) except -1 nogil
    cdef const Hazard* hazards(self, int offer, int count) except NULL nogil
    cdef int64_t _list_mixed(
        self, const int* offer, const int* count, const double* rate, int64_t top
    ) except -1 nogil
    cdef void _follow_events(
        self, int64_t events, double idle, double reach, int64_t top
    ) noexcept nogil
    cdef const Hazard* _fresh_hazards(self, const OfferTerms* terms, int count) except NULL nogil
    cdef int _reserve(self, size_t events) except -1 nogil


cdef double rounds_of(double passes, double leaves) noexcept nogil
cdef void fill_rates(Plant plant, const int* offer, double* rate) noexcept nogil
cdef int64_t top_output(
    Plant plant, const int* count, const double* rate, int stations
) noexcept nogil
cdef bint chances_of(
    Plant plant, const int* offer, const int* count, const double* rate,
    const double* wanted, Tail* chances, int size,
) noexcept nogil


cdef inline int64_t output_of(int machines, double rate, int64_t most) noexcept nogil:
    """Whole products that so many working machines support, up to `most`."""
    return <int64_t>min(machines * rate, <double>most)


cdef struct LineSlots:
    int position                # among the plant's lines, which says what is installed there
    const int* offer
    const int* count


cdef struct CostSums:
    double of[6]                # only cost.pxi knows what they mean


@cython.final
cdef class Ledger:
    # What the stations that have been booked buy, use and cost, and whether the rules allow it.
    cdef Plant plant
    cdef vector[int] bought     # of each offer
    cdef vector[double] used    # of each limit
    cdef CostSums sums
    cdef int built              # lines
    cdef int64_t _over_stock    # machines
    cdef int64_t _misfits       # machines beyond the room, and empty stations of built lines

    cdef void clear(self) noexcept nogil
    cdef void book(self, int line, int offer, int count, int times) noexcept nogil
    cdef void book_line(
        self, int line, const int* offer, const int* count, int times
    ) noexcept nogil
    cdef void book_lines(self, const int* offer, const int* count) noexcept nogil
    cdef bint within_stock(self) noexcept nogil
    cdef double over_limits(self) noexcept nogil
    cdef double overrun(self) noexcept nogil
    cdef double over_supply(self, double machines) noexcept nogil


cdef double cost_of(Ledger ledger) noexcept nogil
cdef double cost_with_lines(Ledger ledger, const LineSlots* lines, int size) noexcept nogil
cdef double added_price(Ledger ledger, int line, int offer, int count) noexcept nogil
cdef double line_list_price(Plant plant, LineSlots line) noexcept nogil


cdef inline double list_price(Plant plant, int offer, int count) noexcept nogil:
    """The price with nothing installed and no discount. It only guides a search's proposals."""
    return count * plant.offers[offer].price


@cython.final
cdef class CostBound:
    cdef Plant plant
    cdef readonly vector[double] lowest     # the least that one more machine of each offer costs
    cdef readonly double highest            # no design costs more
    cdef readonly double quantum            # a power of two; sums of its multiples are exact
    cdef readonly bint whole                # every cost is a whole number of ticks, added exactly
    cdef readonly bint keeping_is_free      # keeping an installed machine never adds to the cost
    # Whether `lines` and `only_stations` add up to the exact cost. Only then may a proof drop one
    # way to equip a station because another is as reliable and has a lower bound.
    cdef bint is_sum_over_stations

    cpdef double lines(self, int built)
    cdef double station(self, int line, int offer, int count, int copies) noexcept nogil
    cdef double only_stations(self, int offer, int count, int copies) noexcept nogil


cdef inline int installed_at(Plant plant, int line, int offer) noexcept nogil:
    if line >= plant.installed_lines:
        return 0
    return plant.installed[line * plant.offers.size() + offer]


cdef inline int to_buy(Plant plant, int line, int offer, int count) noexcept nogil:
    return max(0, count - installed_at(plant, line, offer))


cdef inline bint is_new(Plant plant, int line) noexcept nogil:
    return line >= plant.installed_lines or not plant.stands[line]


cdef inline int stock_left(Ledger ledger, int offer) noexcept nogil:
    return ledger.plant.offers[offer].stock - ledger.bought[offer]


cdef inline int supply(Ledger ledger, int line, int offer) noexcept nogil:
    """The machines of an offer that a station, which is not booked, can still have."""
    return max(0, stock_left(ledger, offer)) + installed_at(ledger.plant, line, offer)


cdef struct Chances:
    double met      # reliability
    double unmet   # unreliability


@cython.final
cdef class DesignArrays:
    # One design, unpacked for the engines. Arrays of slots run line by line.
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
    cdef vector[int] _kinds         # a line of each
    cdef vector[int] _first_offer   # for each slot

    cdef void take(self, const int64_t* supplier, const int64_t* count) noexcept nogil
    cdef void give(self, int64_t* supplier, int64_t* count) noexcept nogil
    cdef int read(self, const int64_t* supplier, const int64_t* count) except -1 nogil
    cdef int prepare(self) except -1 nogil
    cdef void book(self) noexcept nogil
    cdef double overrun(self) except -1 nogil
    cdef bint alike(self, int one, int other) noexcept nogil
    cdef const Step* build_line(self, int line) except NULL nogil
    cdef int build_steps(self) except -1 nogil


cdef void changed_line(DesignArrays design, const int64_t* change, int* offer, int* count) noexcept nogil


cdef class EngineKernel:
    # A way to the reliability of a design that has been read.
    cdef DesignArrays design

    cdef int measure(self, Chances* chances) except -1 nogil
