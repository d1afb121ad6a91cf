# The changes to a line that put machines of several suppliers on one station.
#
# Needs FailureCurve, failure_at from failure_curve.pxi; Sizing, WorkingLine from working_line.pxi.

from libc.stdint cimport int64_t

from ..common.rng cimport Rng, below, uniform
from ..plant.kernel cimport CapacityAtom, OfferTerms, installed_at, list_price, machines_at

cdef enum:
    MOST_SPARES = 4  # A second supplier is tried with up to this many spare machines.


cdef struct StationFit:
    # This is what `WorkingLine.refit` knows of a station once it has chosen a single supplier.
    const Sizing* sizing
    double upstream  # This is the cost of the earlier stations.
    double per_unit  # A machine's rate is this times its capacity and its yield.
    double value     # This is the lowest cost so far, with failures and yield priced in.


cdef inline void keep_first_slot(WorkingLine line, int process) noexcept nogil:
    cdef int layer
    for layer in range(1, line.plant.mixing):
        line.count[layer * line.plant.processes + process] = 0


cdef bint add_to_slot(WorkingLine line, int process, int offer, int machines) noexcept nogil:
    """Add machines, or remove them if the number is negative. Return False if none fit.

    The caller must `refresh` the line.
    """
    cdef int slot = process, room = line.plant.offers[offer].room
    while slot < line.plant.slots and line.count[slot] and line.offer[slot] != offer:
        slot += line.plant.processes
    if slot >= line.plant.slots:
        return False
    if machines > 0:
        machines = min(
            machines,
            room - machines_at(line.plant, line.count.data(), process),
            min(line.available(offer), line.plant.offers[offer].most_machines) - line.count[slot],
        )
        if machines <= 0:
            return False
    line.offer[slot] = offer
    line.count[slot] += machines
    line.normalise_at(process)
    return True


cdef bint replace_machines(
    WorkingLine line, int process, int old, int machines, int offer, Rng* rng
) noexcept nogil:
    """Replace machines by as many of another offer, or by about the same capacity of it.

    Return False if the line is unchanged.
    """
    cdef double new = machines
    if below(rng, 2):
        new *= line.plant.offers[old].capacity / line.plant.offers[offer].capacity
        new = max(1.0, min(new + uniform(rng), line.plant.offers[offer].most_machines))
    add_to_slot(line, process, old, -machines)
    cdef bint changed = add_to_slot(line, process, offer, <int>new)
    if not changed:
        restore_machines(line, process, old, machines)
    line.refresh_at(process)
    return changed


cdef void restore_machines(WorkingLine line, int process, int offer, int machines) noexcept nogil:
    """Restore machines that have just been removed, without checking the stock."""
    cdef int slot = process
    while line.count[slot] and line.offer[slot] != offer:
        slot += line.plant.processes
    line.offer[slot] = offer
    line.count[slot] += machines


cdef bint perturb_mixed(WorkingLine line, int process, Rng* rng) noexcept nogil:
    """Add or remove a machine, or replace some of one supplier's. Return False if impossible."""
    cdef int first = line.plant.first_offer[process], used = 1, way = below(rng, 8)
    cdef int choices = line.plant.first_offer[process + 1] - first
    while used < line.plant.mixing and line.count[used * line.plant.processes + process]:
        used += 1
    cdef int slot = below(rng, used) * line.plant.processes + process
    cdef int mine = line.offer[slot], machines = line.count[slot]
    cdef int other = first + (mine - first + 1 + below(rng, choices - 1)) % choices
    if way >= 4:
        machines = 1 if way < 6 else machines if way == 6 else 1 + below(rng, machines)
        return replace_machines(line, process, mine, machines, other, rng)
    if way < 2 and used > 1:
        add_to_slot(line, process, mine, -1)
    elif not add_to_slot(line, process, mine if way == 2 and used > 1 else other, 1):
        return False
    line.refresh_at(process)
    return True


cdef int try_mix(WorkingLine line, int process, StationFit fit, FailureCurve curve) except -1 nogil:
    """Try a second supplier beside installed machines, or beside a supplier that has run out."""
    cdef int offer, held, chosen = line.offer[process], machines = line.count[process]
    for offer in range(line.plant.first_offer[process], line.plant.first_offer[process + 1]):
        held = installed_at(line.plant, line.position, offer)
        if offer == chosen and machines >= line.available(offer):
            held = machines
        held = min(held, line.plant.offers[offer].most_machines, line.plant.offers[offer].room - 1)
        if held > 0:
            fit.value = try_second(line, process, offer, held, fit, curve)
    return 0


cdef double try_second(
    WorkingLine line, int process, int base, int held, StationFit fit, FailureCurve curve
) except? -1 nogil:
    """Give the station `held` machines of `base` and the best second supplier, if that lowers its
    value. Return the station's value.
    """
    cdef const OfferTerms* kept = &line.plant.offers[base]
    cdef const OfferTerms* terms
    cdef double passed, rate, value, fixed, lacking
    cdef int offer, count, most, second = process + line.plant.processes
    cdef int64_t size = fit.sizing.output
    for offer in range(line.plant.first_offer[process], line.plant.first_offer[process + 1]):
        terms = &line.plant.offers[offer]
        most = min(line.available(offer), terms.most_machines, terms.room - held) * (offer != base)
        passed = min(terms.passed, kept.passed)
        rate = fit.per_unit * passed
        fixed = slot_price(line, base, held)
        fixed += fit.sizing.yield_price * fit.upstream * (1 - passed)
        fixed += line.share_of(fit.sizing[0]) * kept.handling
        lacking = (size / rate - held * kept.capacity) / terms.capacity
        count = <int>max(1.0, min(lacking, most))
        for count in range(count, min(most, count + MOST_SPARES) + 1):
            value = fixed + slot_price(line, offer, count)
            if value >= fit.value:
                break
            line.output.station.clear(size, line.output.negligible)
            line.output.station.add(line.output.hazards(base, held), held, rate * kept.capacity)
            line.output.station.add(line.output.hazards(offer, count), count, rate * terms.capacity)
            value += fit.sizing.failure_price * station_loss(line, size, curve)
            if value < fit.value:
                fit.value = value
                line.offer[process], line.count[process] = base, held
                line.offer[second], line.count[second] = offer, count
    return fit.value


cdef inline double slot_price(WorkingLine line, int offer, int count) noexcept nogil:
    return list_price(line.plant, offer, count) + line.prices.over_list(line.position, offer, count)


cdef double station_loss(WorkingLine line, int64_t size, FailureCurve curve) noexcept nogil:
    """Return the failure probability that the line's scratch station adds below `size`."""
    cdef double loss = -failure_at(curve, size)
    cdef CapacityAtom atom
    for atom in line.output.station.atoms:
        loss += atom.mass * failure_at(curve, <int64_t>atom.amount)
    return max(loss, 0.0)
