"""Exit statuses."""

DONE = 0
NOT_FOUND = 1
BAD_INPUT = 2
INTERRUPTED = 130
