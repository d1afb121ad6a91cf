# Scores a whole population, with any engine, on any number of threads.
#
# Needs cost_of from cost.pxi; DesignArrays, EngineKernel from design.pxi; Plant from plant.pxi.

from libc.stdint cimport int64_t

from ..common.kernel cimport (
    CAPACITY, COST, FIGURES, OVERRUN, RELIABILITY, UNRELIABILITY, WITHIN_STOCK, Team, Worker,
)

import numpy as np

cdef enum:
    # Waking a thread costs about as much as scoring this many stations of one or two lines.
    STATIONS_PER_THREAD = 4000


cdef class Scorer(Worker):
    cdef EngineKernel engine
    cdef const int64_t[:, :, ::1] supplier
    cdef const int64_t[:, :, ::1] count
    cdef double[:, ::1] figures

    def __init__(self, Plant plant, engine, supplier, count, figures, int threads):
        self.engine = engine(DesignArrays(plant, self.watch))
        self.engine.threads = threads if len(supplier) == 1 else 1
        self.supplier, self.count, self.figures = supplier, count, figures

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef Chances chances = Chances(0.0, 1.0)
        self.engine.design.read(&self.supplier[item, 0, 0], &self.count[item, 0, 0])
        if self.engine.design.capacity >= self.engine.design.plant.base:
            self.engine.measure(&chances)
        self.figures[COST, item] = (
            cost_of(self.engine.design.ledger) / self.engine.design.plant.ticks_per_unit
        )
        self.figures[RELIABILITY, item] = chances.met
        self.figures[UNRELIABILITY, item] = chances.unmet
        self.figures[WITHIN_STOCK, item] = self.engine.design.ledger.within_stock()
        self.figures[CAPACITY, item] = self.engine.design.capacity
        self.figures[OVERRUN, item] = self.engine.design.overrun()
        return 0


def score_population(Plant plant, supplier, count, engine, bint quick, int threads, poll):
    """Return rows of cost, reliability, unreliability, within stock (0 or 1), capacity and overrun.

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
