"""Plants and designs: frozen, validated once, and free of I/O."""
