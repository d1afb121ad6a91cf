# Stations with machines from several suppliers: the normalised order of their slots, and the
# distribution of their capacity.
#
# Needs Plant from plant.pxi.

cimport cython

from ..common.kernel cimport too_large

cdef enum:
    MOST_MERGED = 1 << 28   # atoms merged for one station, which is about a second's work
    MOST_VALUES = 1 << 22

# Sums within this ratio are one value rounded in two ways. It is far below the tie rule's slack.
cdef double SAME_VALUE = 1 + 1e-14


cdef void normalise_station(int* offer, int* count, int mixing, int stride) noexcept nogil:
    """Put a station's slots, which lie `stride` apart, in the order that kernel.pxd defines."""
    cdef int slot, place, later, chosen, machines, used = 0, end = mixing * stride
    slot = 0
    while slot < end:
        chosen, machines, place = offer[slot], count[slot], 0
        slot += stride
        if machines == 0:
            continue
        while place < used and offer[place] < chosen:
            place += stride
        if place < used and offer[place] == chosen:
            count[place] += machines
            continue
        later = used
        while later > place:
            offer[later], count[later] = offer[later - stride], count[later - stride]
            later -= stride
        offer[place], count[place] = chosen, machines
        used += stride
    while used < end:
        offer[used], count[used] = offer[0], 0
        used += stride


cdef void normalise_line(Plant plant, int* offer, int* count) noexcept nogil:
    cdef int process
    if plant.mixing > 1:
        for process in range(plant.processes):
            normalise_station(offer + process, count + process, plant.mixing, plant.processes)


def normalise_stations(int[::1] design, int mixing):
    """Normalise a flat design in place, and give its empty slots supplier 0.

    The array holds all suppliers, station by station, and then all counts.
    """
    cdef Py_ssize_t place, places = design.shape[0] // 2
    for place in range(places // mixing if mixing > 1 else 0):
        normalise_station(&design[place * mixing], &design[places + place * mixing], mixing, 1)
    for place in range(places):
        design[place] *= design[places + place] > 0


@cython.final
cdef class CapacityDistribution:
    cdef int clear(self, double enough, double negligible) except -1 nogil:
        """Reset to the distribution of a station with no machines."""
        self.enough, self.negligible, self.merged = enough, negligible, 0
        self.atoms.assign(1, CapacityAtom(0.0, 1.0))
        return 0

    cdef int add(self, const Hazard* hazards, int count, double each) except -1 nogil:
        """Add `count` machines of capacity `each`. Raises OverflowError past the size limits."""
        cdef double reach = 1.0, mass = 0.0
        cdef int k
        self._before.swap(self.atoms)
        self.atoms.clear()
        for k in range(count + 1):
            if k == count or k * each >= self.enough:
                return self._merge(k * each, mass + reach)
            mass += reach * hazards[k].stop
            reach *= hazards[k].onward
            if mass > self.negligible:
                self._merge(k * each, mass)
                mass = 0.0
        return 0

    cdef int _merge(self, double shift, double weight) except -1 nogil:
        """Add the distribution of the earlier machines, shifted and weighted."""
        cdef const CapacityAtom* earlier = self._before.data()
        cdef size_t index, old = 0, size = self.atoms.size()
        cdef CapacityAtom atom
        if weight == 0:
            return 0
        if self._before.size() == 1:  # the atoms then arrive already sorted
            atom = CapacityAtom(min(earlier.amount + shift, self.enough), earlier.mass * weight)
            return append_atom(self.atoms, atom)
        self.merged += size + self._before.size()
        if self.merged > MOST_MERGED or size > MOST_VALUES:
            return too_large()
        self._sum.clear()
        for index in range(self._before.size()):
            atom = earlier[index]
            atom = CapacityAtom(min(atom.amount + shift, self.enough), atom.mass * weight)
            while old < size and self.atoms[old].amount <= atom.amount:
                append_atom(self._sum, self.atoms[old])
                old += 1
            append_atom(self._sum, atom)
        for index in range(old, size):
            append_atom(self._sum, self.atoms[index])
        self.atoms.swap(self._sum)
        return 0


cdef inline int append_atom(vector[CapacityAtom]& atoms, CapacityAtom atom) except -1 nogil:
    cdef size_t last = atoms.size() - 1
    if not atoms.empty() and atom.amount <= atoms[last].amount * SAME_VALUE:
        atoms[last].mass += atom.mass
    elif atom.mass > 0:
        atoms.push_back(atom)
    return 0
