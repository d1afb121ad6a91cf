# Scores a whole population, with any engine, on any number of threads.
#
# Needs EngineKernel from design.pxi; Plant from plant.pxi; WholeDesign from sections.pxi.

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport (
    CAPACITY, COST, FIGURES, INVESTMENT, OVERRUN, RELIABILITY, UNRELIABILITY, WITHIN_STOCK, Team,
    Worker,
)

import numpy as np

cdef enum:
    # Waking a thread costs about as much as scoring this many stations of one or two lines.
    STATIONS_PER_THREAD = 4000

# The first pass over the levels of a load curve is precise down to this probability.
cdef double FIRST_SMALLER = 1e-9


cdef class Scorer(Worker):
    cdef WholeDesign design
    cdef tuple engines           # one for each section
    cdef vector[void*] _engines  # the same, for use without the GIL
    cdef vector[Chances] _plant_levels, _section_levels
    cdef const int64_t[:, :, ::1] supplier
    cdef const int64_t[:, :, ::1] count
    cdef double[:, ::1] figures

    def __init__(self, Plant plant, engine, supplier, count, figures, int threads):
        cdef EngineKernel kernel
        self.design = WholeDesign(plant, self.watch)
        self.engines = tuple([engine(section) for section in self.design.sections])
        for kernel in self.engines:
            kernel.threads = threads if len(supplier) == 1 else 1
            if not self._engines.empty():  # fresh memory would cost more than one design's sums
                kernel.share_buffers(self.engines[0])
            self._engines.push_back(<void*>kernel)
        self.supplier, self.count, self.figures = supplier, count, figures

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef Chances chances = Chances(0.0, 1.0)
        self.design.read(&self.supplier[item, 0, 0], &self.count[item, 0, 0])
        if self.design.capacity >= self.design.plant.base:
            self.measure(&chances)
        self.figures[COST, item] = self.design.cost() / self.design.plant.ticks_per_unit
        self.figures[RELIABILITY, item] = chances.met
        self.figures[UNRELIABILITY, item] = chances.unmet
        self.figures[WITHIN_STOCK, item] = self.design.within_stock()
        self.figures[CAPACITY, item] = self.design.capacity
        self.figures[OVERRUN, item] = self.design.overrun()
        self.figures[INVESTMENT, item] = self.design.purchase() / self.design.plant.ticks_per_unit
        return 0

    cdef inline int measure(self, Chances* chances) except -1 nogil:
        """Sections are independent once the level of demand is given, and not before."""
        cdef Chances here
        cdef size_t section, first = 0
        if self._engines.size() > 1 and self.design.plant.levels.size() > 1:
            self.measure_by_level(FIRST_SMALLER, chances)
            if min(chances.met, chances.unmet) < FIRST_SMALLER:
                self.measure_by_level(min(chances.met, chances.unmet), chances)
            make_complementary(chances)
            return 0
        # The section of least capacity is often the weakest, and then spares the others precision.
        for section in range(1, self._engines.size()):
            if (<EngineKernel>self._engines[section]).design.capacity == self.design.capacity:
                first = section
        (<EngineKernel>self._engines[first]).risk_elsewhere = 0.0
        (<EngineKernel>self._engines[first]).measure(chances)
        for section in range(self._engines.size()):
            if section == first:
                continue
            (<EngineKernel>self._engines[section]).risk_elsewhere = chances.unmet
            (<EngineKernel>self._engines[section]).measure(&here)
            chances[0] = both(chances[0], here)
            make_complementary(chances)
        return 0

    cdef int measure_by_level(self, double smaller, Chances* chances) except -1 nogil:
        cdef size_t section, level, levels = self.design.plant.levels.size()
        cdef double weight
        self._plant_levels.assign(levels, Chances(1.0, 0.0))
        self._section_levels.resize(levels)
        cdef Chances* whole = self._plant_levels.data()
        cdef Chances* here = self._section_levels.data()
        for section in range(self._engines.size()):
            (<EngineKernel>self._engines[section]).measure_levels(smaller, here)
            for level in range(levels):
                whole[level] = both(whole[level], here[level])
        chances[0] = Chances(0.0, 0.0)
        for level in range(levels):
            weight = self.design.plant.levels[level].weight
            chances.met += weight * whole[level].met
            chances.unmet += weight * whole[level].unmet
        return 0


def score_population(Plant plant, supplier, count, engine, bint quick, int threads, poll):
    """Return rows of cost, R, 1 - R, within stock (0 or 1), capacity, overrun and purchase.

    An engine is `quick` if a design of one or two lines takes it less time than waking a thread.
    Raises OverflowError if a design is too large for the engine.
    """
    cdef Py_ssize_t designs = len(supplier), shares = designs
    if quick and plant.lines <= 2:
        shares = min(designs, designs * plant.lines * plant.processes // STATIONS_PER_THREAD)
    figures = np.empty((FIGURES, designs))
    arguments = plant, engine, supplier, count, figures, threads
    Team(Scorer, arguments, threads, shares, poll).run(designs)
    return figures
