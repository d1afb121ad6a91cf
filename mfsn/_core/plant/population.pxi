# Scores a whole population, with either engine, on any number of threads.

from libc.stdint cimport int64_t

from ..common.kernel cimport (
    CAPACITY, COST, FIGURES, OVERRUN, RELIABILITY, UNRELIABILITY, WITHIN_STOCK, Worker, run_items,
    team_size,
)

import numpy as np

cdef enum:
    # Waking a thread costs about as much as scoring this many stations of one or two lines.
    STATIONS_PER_THREAD = 4000


cdef class Scorer(Worker):
    cdef Engine engine
    cdef const int64_t[:, :, ::1] supplier
    cdef const int64_t[:, :, ::1] count
    cdef double[:, ::1] figures

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef Chances chances = Chances(0.0, 1.0)
        self.engine.design.read(&self.supplier[item, 0, 0], &self.count[item, 0, 0])
        if self.engine.design.capacity >= self.engine.design.plant.base:
            self.engine.measure(&chances)
        self.figures[COST, item] = (
            self.engine.design.ledger.cost / self.engine.design.plant.ticks_per_unit
        )
        self.figures[RELIABILITY, item] = chances.met
        self.figures[UNRELIABILITY, item] = chances.unmet
        self.figures[WITHIN_STOCK, item] = self.engine.design.ledger.within_stock()
        self.figures[CAPACITY, item] = self.engine.design.capacity
        self.figures[OVERRUN, item] = self.engine.design.overrun()
        return 0


def score_population(
    Plant plant,
    const int64_t[:, :, ::1] supplier,
    const int64_t[:, :, ::1] count,
    engine,
    int threads,
    poll,
):
    """Rows of cost, reliability, unreliability, within stock (0 or 1), full capacity and overrun.

    `poll`, unless None, is called every few milliseconds, and may raise to end the work.
    Raises OverflowError if a design is too large for the engine.
    """
    cdef Py_ssize_t designs = supplier.shape[0], shares = designs
    cdef Scorer scorer
    table = np.empty((FIGURES, designs))
    cdef double[:, ::1] figures = table
    workers = []
    while not workers or len(workers) < team_size(threads, shares):
        scorer = Scorer()
        scorer.engine = engine(DesignArrays(plant, scorer.watch))
        scorer.supplier, scorer.count, scorer.figures = supplier, count, figures
        workers.append(scorer)
        if plant.lines <= 2 and scorer.engine.quick:
            shares = min(designs, designs * plant.lines * plant.processes // STATIONS_PER_THREAD)
    run_items(workers, designs, poll)
    return table
