"""Case, design and result files."""
