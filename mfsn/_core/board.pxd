from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .draft cimport Draft
from .harvest cimport Harvest
from .outlook cimport Outlook
from .parallel cimport Watch
from .plant cimport Plant


cdef struct Goal:
    # A design's energy is its cost + slope * softness * exp((risk - target) / softness), with
    # risk as log-odds. At the target, a unit of risk is then worth `slope`.
    double target
    double slope
    double softness
    double temperature


cdef struct State:
    double energy
    double risk
    double miss


cdef class Board:
    # The design that a search is changing. One or two of its lines are in focus: they are lifted,
    # which hands their machines back, and drafts are scored in their place.

    # Set by the owner before `begin`. The arrays are the owner's, and run line by line.
    cdef int* offer
    cdef int* count
    cdef Goal goal
    cdef Harvest harvest            # is offered every design that is scored

    cdef Plant plant
    cdef Watch watch
    cdef vector[PyObject*] lines    # a built Draft for each line
    cdef vector[int] left           # of each offer's stock
    cdef double cost                # of the lines that are not lifted
    cdef int64_t evaluations
    cdef int _focus[2]
    cdef double _exact_risk         # of the design at `begin`, until `_bias` is taken from it
    cdef double _bias               # corrects risks for the outlook's grid
    cdef list _drafts               # all that `new_draft` has made

    cdef Draft new_draft(self)
    cdef int begin(self, double exact_risk, double least_risk) except -1 nogil
    cdef void lift(self, int one, int other) noexcept nogil
    cdef int place(self) except -1 nogil
    cdef int measure(self, Outlook outlook, Draft line, double bar, State* state) except -1 nogil
    cdef int measure_pair(
        self, Outlook outlook, Draft one, Draft other, State* state
    ) except -1 nogil
    cdef double energy(self, double cost, double risk) noexcept nogil
    cdef double risk(self, double miss, double supply) noexcept nogil
    cdef int _settle(
        self, Outlook outlook, Draft one, Draft other, double cost, double supply, State* state
    ) except -1 nogil
    cdef void _book(self, Draft line, int sign) noexcept nogil
