"""The proof: branch and bound. docs/proofs.md gives the argument."""

include "load_bound.pxi"
include "output_law.pxi"
include "bound_table.pxi"
include "partial_line.pxi"
include "bound.pxi"
include "branch.pxi"
