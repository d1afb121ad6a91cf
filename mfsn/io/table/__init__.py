"""Machine tables, as people save them."""
