cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Tap, Watch
from ..plant.kernel cimport Chances, DesignArrays, EngineKernel, Step


cdef struct Atom:
    int64_t output
    double mass


cdef struct Shift:
    # One step of the line that is being added, and the entries that it keeps inside the window.
    int64_t output
    double mass
    int64_t first
    int64_t end


cdef struct RankWord:
    uint64_t present  # a bit for each of 64 consecutive outputs
    int64_t before    # the number of bits that are set in the earlier words


cdef struct Ranks:
    # A set of outputs within start .. start+width-1, which counts those below any output at once.
    int64_t start
    int64_t width
    RankWord* words


cdef struct Term:
    # A part of an atom's mass that waits to be added to the other parts.
    double mass
    int run      # the shift that it comes from
    int earlier  # the atom's previous term, or 0, which is an empty term


@cython.final
cdef class OutputSum:
    # The distribution of the summed output of some lines, kept only for the window of sums that
    # can still decide the outcome. It is a sorted list of atoms while those are few, and an array
    # with a cell for each sum after that.
    cdef Watch watch
    cdef double sure_unmet  # the mass below the window, which is sure to fall short
    cdef double sure_met    # the mass above the window, which is sure to meet the demand
    cdef double negligible  # the mass that may be dropped per line and per end of the array
    cdef double dropped     # the total probability mass that has been dropped
    cdef bint dense
    cdef int64_t size       # the number of valid atoms or cells
    cdef vector[Atom] atoms
    cdef bint ranked        # whether `ranks` holds the outputs of the atoms
    cdef Ranks ranks        # points into `_words`
    cdef double* cells      # points into `_cells`, with BLOCK zeros on each side
    cdef int64_t start      # the output of the first cell
    cdef vector[double] _cells
    cdef vector[double] _next_cells
    cdef vector[Atom] _next_atoms
    cdef vector[Shift] _shifts
    cdef vector[int64_t] _run_ends
    cdef vector[Tap] _taps
    cdef vector[RankWord] _words
    cdef vector[Term] _terms
    cdef vector[int] _last_terms

    cdef int begin(self, const Step* steps, int size) except -1 nogil
    cdef int copy(self, OutputSum other) except -1 nogil
    cdef int add(self, const Step* steps, int size, int64_t low, int64_t high) except -1 nogil
    cdef int64_t output_at(self, int64_t entry) noexcept nogil
    cdef int64_t entries_below(self, int64_t output) noexcept nogil
    cdef double mass_between(self, int64_t first, int64_t end) noexcept nogil
    cdef int64_t _cut(self, const Step* steps, int size, int64_t low, int64_t high) except -1 nogil
    cdef int _merge(self, int64_t pairs) except -1 nogil
    cdef int64_t _rank(self, int64_t start, int64_t width) except -1 nogil
    cdef int _merge_by_rank(self, int64_t pairs, int64_t start, int64_t width) except -1 nogil
    cdef int _add_dense(self, int64_t start, int64_t size) except -1 nogil
    cdef int _scatter(self, double* cells, int64_t start, int64_t size) except -1 nogil
    cdef int _mix(self, double* cells, int64_t start, int64_t size) except -1 nogil
    cdef void _trim(self) noexcept nogil


cdef struct LineGroup:
    # A group of equal lines, and the distribution that they share.
    const Step* steps
    int size
    int lines


cdef struct Frequency:
    # The product of the lines' transforms, and the divisor that sums the values up to a bound.
    int64_t number
    double real
    double imaginary
    double cosine
    double sine
    double scale


cdef struct Moments:
    # The moments of a sum's distribution, with each value s weighted by exp(-tilt * s).
    double log_mass
    double mean
    double variance


@cython.final
cdef class FourierSum:
    cdef DesignArrays design
    cdef vector[LineGroup] _kinds  # the groups of equal lines, largest first
    cdef bint _mirrored            # whether a line's value is its shortfall from its top output
    cdef double dropped            # a bound on the probability that has been counted as 0
    cdef double _mean              # of the plant's output
    cdef bint _leaves_one_out      # whether the transform must stay valid without any one line
    cdef int64_t _period           # 0 while there is no transform
    cdef double _tilt
    cdef double _steeper           # the further tilt that bounds what is aliased from above
    cdef double _log_mass          # at the tilt
    cdef double _steeper_log_mass
    cdef double _size              # the sum of the terms' magnitudes, which bounds their rounding
    cdef vector[Frequency] _terms
    cdef vector[double] _ceilings  # see `_multiply`
    cdef vector[int64_t] _keys
    cdef vector[int64_t] _values   # the values of the kind of line that is loaded
    cdef vector[double] _chances
    cdef vector[double] _coarse    # `_coarse` times `_fine` gives every root of unity
    cdef vector[double] _fine
    cdef vector[double] _waves     # the transform of each loaded value, over one band
    cdef vector[int64_t] _bands    # the first frequency of each band that still matters
    cdef vector[double] _product   # the real and imaginary parts of the product in each band

    cdef bint is_quicker(self) except -1 nogil
    cdef bint measure(self, double negligible, Chances* chances) except -1 nogil
    cdef bint at_units(
        self, int64_t units, double negligible, bint reuse, Chances* chances
    ) except -1 nogil
    cdef int64_t _face(self, int64_t units) noexcept nogil
    cdef double _at_most(self, int64_t most, double negligible) except -2 nogil
    cdef int _list_terms(self) except -1 nogil
    cdef double _invert(self, int64_t most, double* error) noexcept nogil
    cdef double _checked(self, int64_t most, double negligible) noexcept nogil
    cdef int _moments(self, double tilt, Moments* total) except -1 nogil
    cdef double _load(self, LineGroup kind, double tilt) except? -1 nogil
    cdef int _transform(self, double tilt) except -1 nogil
    cdef int _load_waves(self) except -1 nogil
    cdef void _factor(self, int64_t first, double* factor) noexcept nogil
    cdef int _multiply(self, int lines) except -1 nogil
    cdef void _root(self, int64_t turns, double* cosine, double* sine) noexcept nogil


cdef class Convolution(EngineKernel):
    cdef double _tolerance       # see TOLERANCE in convolution.pxi
    cdef double _guess           # see FIRST_GUESS in convolution.pxi
    cdef int64_t _levels         # as given to `_prepare_demands`
    cdef bint _by_fourier
    cdef FourierSum _fourier
    cdef OutputSum _first
    cdef OutputSum _second
    cdef vector[int64_t] _order  # the lines by number of steps, as steps << 32 | line
    cdef vector[Chances] _tails  # the inner half's mass from each entry on, and below it

    cdef bint _two_lines(self, Chances* chances) except -1 nogil
    cdef int _convolve(self, Chances* chances) except -1 nogil
    cdef double _sum_all(self, double smaller, Chances* chances) except -1 nogil
    cdef double _negligible(self, double smaller) noexcept nogil
    cdef int _sum_halves(self, double smaller, int64_t levels) except -1 nogil
    cdef bint _one_sum_is_quicker(self, int64_t levels, int64_t made) noexcept nogil
    cdef bint _first_is_inner(self) noexcept nogil
    cdef int _prepare_demands(self, double smaller, int64_t levels) except -1 nogil
    cdef int _at_units(self, int64_t units, Chances* chances) except -1 nogil
    cdef int64_t _sum_lines(self, OutputSum total, int half, int64_t made) except -1 nogil
    cdef int _meet_levels(self, OutputSum total, Chances* chances) except -1 nogil
    cdef int _tabulate(self, OutputSum inner) except -1 nogil
    cdef int _join(self, OutputSum outer, OutputSum inner, Chances* chances) except -1 nogil
    cdef void _at_level(
        self, OutputSum outer, OutputSum inner, int64_t units, Chances* chances
    ) noexcept nogil
