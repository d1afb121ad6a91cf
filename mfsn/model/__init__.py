"""Plants and designs. They are immutable, are validated once, and do no I/O."""
