from libcpp.vector cimport vector

from .plant cimport Plant


cdef struct Span:
    # What is known of one process's yield.
    double low
    double high


cdef struct Passage:
    # Lower bounds for each unit of flow that leaves a station.
    double enters   # the flow that enters it
    double load     # the units that it handles


cdef int yield_spans(Plant plant, vector[Span]& spans) except -1 nogil
cdef Passage passage(Plant plant, int process, double passed, const Span* yields) noexcept nogil
