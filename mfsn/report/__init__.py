"""Pages, workbooks and figures."""
