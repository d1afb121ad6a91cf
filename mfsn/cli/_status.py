"""Exit statuses."""

DONE = 0
NOT_FOUND = 1
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141  # what a shell reports for SIGPIPE
