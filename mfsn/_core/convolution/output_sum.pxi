# The distribution of a sum of lines' outputs, to which lines are added one at a time. Each addition
# is one product of universal generating functions.
#
# Needs nothing from its siblings.

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from ..common.kernel cimport BLOCK, Tap, Watch, mix, too_large
from ..plant.kernel cimport Step

cdef enum:
    # Sorting one pair of outputs costs about as much as this many cells of an array.
    CELLS_PER_PAIR = 12
    # These bound a sum's memory to two buffers of 256 MB, in the sparse and in the dense form.
    MOST_CELLS = 1 << 25
    MOST_PAIRS = 1 << 24
    # Ranks take the place of a merge up to this many pairs, and this many outputs for each pair.
    MOST_RANKED_PAIRS = 1 << 16
    RANKED_OUTPUTS_PER_PAIR = 128
    # The number of multiplications between two checks for Ctrl-C.
    WORK_PER_SLICE = 1 << 24


@cython.final
cdef class OutputSum:
    def __init__(self, Watch watch):
        self.watch = watch

    cdef int begin(self, const Step* steps, int size) except -1 nogil:
        """Reset the sum to the output of one line."""
        cdef int k, used = 0
        cdef double dropped = 0.0
        if <int>self.atoms.size() < size:
            self.atoms.resize(2 * size)
        for k in range(size):
            if steps[k].mass * size <= self.negligible:
                dropped += steps[k].mass
            else:
                self.atoms[used] = Atom(steps[k].output, steps[k].mass)
                used += 1
        self.size = used
        self.dense = self.ranked = False
        self.sure_unmet, self.sure_met, self.dropped = 0.0, 0.0, dropped
        return 0

    cdef int copy(self, OutputSum other) except -1 nogil:
        self.sure_unmet, self.sure_met, self.dense = other.sure_unmet, other.sure_met, other.dense
        self.dropped, self.size, self.start = other.dropped, other.size, other.start
        self.ranked = False
        if not self.dense:
            self.atoms = other.atoms
            return 0
        self._cells.assign(self.size + 2 * BLOCK, 0.0)
        self.cells = self._cells.data() + BLOCK
        memcpy(self.cells, other.cells, self.size * sizeof(double))
        return 0

    cdef int add(self, const Step* steps, int size, int64_t low, int64_t high) except -1 nogil:
        """Add a line, and keep the sums in low .. high-1."""
        cdef int64_t pairs = self._cut(steps, size, low, high)
        cdef int64_t start = high, end = low
        cdef size_t k
        cdef Shift shift
        self.ranked = False
        if pairs == 0:
            self.size = 0
            return 0
        for k in range(self._shifts.size()):
            shift = self._shifts[k]
            start = min(start, self.output_at(shift.first) + shift.output)
            end = max(end, self.output_at(shift.end - 1) + shift.output + 1)
        if end - start <= MOST_CELLS:
            if self.dense or pairs > MOST_PAIRS or pairs * CELLS_PER_PAIR > end - start:
                return self._add_dense(start, end - start)
        if self.dense or pairs > MOST_PAIRS:
            return too_large()
        if self._shifts.size() > 2 and pairs <= MOST_RANKED_PAIRS:
            if end - start <= RANKED_OUTPUTS_PER_PAIR * pairs:
                return self._merge_by_rank(pairs, start, end - start)
        return self._merge(pairs)

    cdef int64_t output_at(self, int64_t entry) noexcept nogil:
        return self.start + entry if self.dense else self.atoms[entry].output

    cdef int64_t entries_below(self, int64_t output) noexcept nogil:
        cdef int64_t first = 0, half, left = self.size
        if self.dense or left == 0:
            return min(max(output - self.start, 0), self.size)
        if self.ranked:
            return rank_of(&self.ranks, output)
        if output > self.atoms[left - 1].output:
            return left
        while left > 1:
            half = left // 2
            first += half if self.atoms[first + half - 1].output < output else 0
            left -= half
        return first + (self.atoms[first].output < output)

    cdef double mass_between(self, int64_t first, int64_t end) noexcept nogil:
        cdef double mass = 0.0
        cdef int64_t entry
        if self.dense:
            return sum_of(self.cells + first, end - first)
        for entry in range(first, end):
            mass += self.atoms[entry].mass
        return mass

    cdef int64_t _cut(self, const Step* steps, int size, int64_t low, int64_t high) except -1 nogil:
        """Record the mass that leaves the window, list the shifts, and count the pairs left."""
        cdef double below = 0.0, above = 0.0
        cdef int64_t first = 0, end = self.size, edge, pairs = 0
        cdef int k, used = 0
        self._shifts.resize(size)
        for k in range(size - 1, -1, -1):
            edge = self.entries_below(low - steps[k].output)
            below += self.mass_between(first, edge)
            self.sure_unmet += steps[k].mass * below
            self._shifts[k].first = first = edge
        for k in range(size):
            edge = self.entries_below(high - steps[k].output)
            above += self.mass_between(edge, end)
            self.sure_met += steps[k].mass * above
            first, end = self._shifts[k].first, edge
            if first < end and steps[k].mass * size <= self.negligible:
                self.dropped += steps[k].mass
            elif first < end:
                self._shifts[used] = Shift(steps[k].output, steps[k].mass, first, end)
                used += 1
                pairs += end - first
        self._shifts.resize(used)
        return pairs

    cdef int _merge(self, int64_t pairs) except -1 nogil:
        """Each shift gives a sorted run of atoms. Merge the runs two by two."""
        cdef size_t run, runs = self._shifts.size()
        cdef int64_t entry, first, middle, end, used = 0
        cdef Shift shift
        cdef Atom atom
        if <int64_t>self._next_atoms.size() < pairs:
            self._next_atoms.resize(pairs)
        self._run_ends.resize(runs)
        for run in range(runs):
            shift = self._shifts[run]
            for entry in range(shift.first, shift.end):
                atom = self.atoms[entry]
                self._next_atoms[used] = Atom(atom.output + shift.output, atom.mass * shift.mass)
                used += 1
            self._run_ends[run] = used
        if <int64_t>self.atoms.size() < pairs:
            self.atoms.resize(pairs)
        self.atoms.swap(self._next_atoms)
        while runs > 1:
            first = used = 0
            for run in range(0, runs, 2):
                middle, end = self._run_ends[run], self._run_ends[min(run + 1, runs - 1)]
                used += merge_runs(
                    &self.atoms[first], middle - first, end - first, &self._next_atoms[used]
                )
                self._run_ends[run // 2] = used
                first = end
            self.watch.tick(5 * used)
            self.atoms.swap(self._next_atoms)
            runs = (runs + 1) // 2
        self.size = used
        return 0

    cdef int64_t _rank(self, int64_t start, int64_t width) except -1 nogil:
        """Put the outputs of all shifts into `ranks`, and return how many distinct ones it has."""
        cdef const Atom* atoms = self.atoms.data()
        cdef int64_t entry, word, distinct = 0
        cdef uint64_t place
        cdef Shift shift
        self._words.assign(width // 64 + 1, RankWord(0, 0))
        cdef RankWord* words = self._words.data()
        for shift in self._shifts:
            for entry in range(shift.first, shift.end):
                place = atoms[entry].output + shift.output - start
                words[place >> 6].present |= <uint64_t>1 << (place & 63)
        for word in range(<int64_t>self._words.size()):
            words[word].before = distinct
            distinct += bits_in(words[word].present)
        self.ranks, self.ranked = Ranks(start, width, words), True
        return distinct

    cdef int _merge_by_rank(self, int64_t pairs, int64_t start, int64_t width) except -1 nogil:
        """Do as `_merge`, but send each pair straight to its place, which is its output's rank."""
        cdef int64_t entry, output, place, size = self._rank(start, width)
        cdef int run, used = 0
        cdef Shift shift
        if <int64_t>self._next_atoms.size() < size:
            self._next_atoms.resize(pairs)
        if <int64_t>self._terms.size() <= pairs:
            self._terms.resize(2 * pairs)
        self._last_terms.assign(size, 0)
        cdef const Atom* atoms = self.atoms.data()
        cdef Atom* merged = self._next_atoms.data()
        cdef Term* terms = self._terms.data()
        cdef int* last = self._last_terms.data()
        cdef const RankWord* words = self.ranks.words
        for run in range(<int>self._shifts.size()):
            shift = self._shifts[run]
            for entry in range(shift.first, shift.end):
                output = atoms[entry].output + shift.output
                place = rank_within(words, output - start)
                used += 1
                terms[used] = Term(
                    atoms[entry].mass * shift.mass, run, join_terms(terms, last[place], run)
                )
                merged[place].output, last[place] = output, used
        for place in range(size):
            merged[place].mass = sum_of_terms(terms, last[place])
        self.atoms.swap(self._next_atoms)
        self.size = size
        return self.watch.tick(10 * pairs)

    cdef int _add_dense(self, int64_t start, int64_t size) except -1 nogil:
        """Add up the shifted copies in an array."""
        cdef double* cells = self.cells
        # If no cell needs an earlier one, working in place spares the cache a second array.
        if not self.dense or start < self.start + self._shifts.back().output:
            if <int64_t>self._next_cells.size() < size + 3 * BLOCK:
                self._next_cells.resize(min(2 * size, <int64_t>MOST_CELLS) + 3 * BLOCK)
            cells = self._next_cells.data() + BLOCK
            cells += -(<size_t>cells // sizeof(double)) % 8  # to the start of a cache line
            self._cells.swap(self._next_cells)
        if self.dense:
            self._mix(cells, start, size)
        else:
            self._scatter(cells, start, size)
        self.cells, self.start, self.size, self.dense = cells, start, size, True
        self._trim()
        memset(self.cells - BLOCK, 0, BLOCK * sizeof(double))
        memset(self.cells + self.size, 0, BLOCK * sizeof(double))
        return 0

    cdef int _scatter(self, double* cells, int64_t start, int64_t size) except -1 nogil:
        cdef const Atom* atoms = self.atoms.data()
        cdef int64_t entry
        cdef Shift shift
        memset(cells, 0, size * sizeof(double))
        for shift in self._shifts:
            for entry in range(shift.first, shift.end):
                cells[atoms[entry].output + shift.output - start] += shift.mass * atoms[entry].mass
            self.watch.tick(2 * (shift.end - shift.first))
        return 0

    cdef int _mix(self, double* cells, int64_t start, int64_t size) except -1 nogil:
        cdef int k, taps = self._shifts.size()
        cdef int64_t done = 0, length = BLOCK * (1 + WORK_PER_SLICE // (BLOCK * <int64_t>taps))
        cdef Shift shift
        self._taps.resize(taps)
        while done < size:
            for k in range(taps):
                shift = self._shifts[taps - 1 - k]
                self._taps[k] = Tap(start + done - shift.output - self.start, shift.mass)
            length = min(length, size - done)
            mix(cells + done, length, self.cells, 0, self.size, self._taps.data(), taps)
            self.watch.tick(length * taps // 4)
            done += length
        return 0

    cdef void _trim(self) noexcept nogil:
        """Drop whole blocks from both ends, as long as their mass is negligible."""
        cdef double block, low = 0.0, high = 0.0
        while self.size > BLOCK:
            block = sum_of(self.cells, BLOCK)
            if low + block > self.negligible:
                break
            low += block
            self.cells += BLOCK
            self.start += BLOCK
            self.size -= BLOCK
        while self.size > BLOCK:
            block = sum_of(self.cells + self.size - BLOCK, BLOCK)
            if high + block > self.negligible:
                break
            high += block
            self.size -= BLOCK
        self.dropped += low + high


cdef inline double sum_of(const double* cells, int64_t size) noexcept nogil:
    """Add up cells in eight running sums, so that no addition waits for the previous one."""
    cdef double sums[8]
    cdef int64_t cell, lane
    for lane in range(8):
        sums[lane] = 0.0
    for cell in range(0, size - 7, 8):
        for lane in range(8):
            sums[lane] += cells[cell + lane]
    for cell in range(size - size % 8, size):
        sums[0] += cells[cell]
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]))


cdef inline int64_t bits_in(uint64_t word) noexcept nogil:
    """Count the bits that are set. Not every x86-64 processor has an instruction for it."""
    word -= (word >> 1) & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL)
    return (((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56


cdef inline int64_t rank_within(const RankWord* words, uint64_t place) noexcept nogil:
    cdef const RankWord* word = words + (place >> 6)
    return word.before + bits_in(word.present & ((<uint64_t>1 << (place & 63)) - 1))


cdef inline int64_t rank_of(const Ranks* ranks, int64_t output) noexcept nogil:
    """Count the outputs of the set that are below this one."""
    return rank_within(ranks.words, min(max(output - ranks.start, 0), ranks.width))


cdef inline int join_terms(Term* terms, int last, int run) noexcept nogil:
    """Add up those of an atom's terms that `_merge` would join before it takes in this run.

    Both ways to merge must round alike. Two runs meet the sooner, the lower the highest bit in
    which their numbers differ. Returns the last term that is left.
    """
    cdef int earlier = terms[last].earlier
    while earlier and terms[earlier].run ^ terms[last].run < terms[last].run ^ run:
        terms[earlier].mass += terms[last].mass
        last, earlier = earlier, terms[earlier].earlier
    return last


cdef inline double sum_of_terms(const Term* terms, int last) noexcept nogil:
    cdef const Term* term = terms + terms[last].earlier
    cdef double mass = terms[last].mass + term.mass  # adding the empty term spares a branch
    while term.earlier:
        term = terms + term.earlier
        mass += term.mass
    return mass


cdef int64_t merge_runs(const Atom* runs, int64_t middle, int64_t end, Atom* merged) noexcept nogil:
    """Merge runs[:middle] with runs[middle:end], joining equal outputs. Returns the length."""
    cdef int64_t left = 0, right = middle, used = 0
    cdef bint take_left, take_right
    while left < middle and right < end:
        # Arithmetic in place of branches, which would be mispredicted half of the time.
        take_left = runs[left].output <= runs[right].output
        take_right = runs[right].output <= runs[left].output
        merged[used] = Atom(
            min(runs[left].output, runs[right].output),
            take_left * runs[left].mass + take_right * runs[right].mass,
        )
        left += take_left
        right += take_right
        used += 1
    if left == middle:
        left, middle = right, end
    for right in range(left, middle):
        merged[used] = runs[right]
        used += 1
    return used
