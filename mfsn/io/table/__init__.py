"""Reading machine tables from spreadsheets and delimited text."""
