"""Files: cases and their tables, designs, results, checkpoints, records and methods."""
