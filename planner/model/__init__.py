"""Networks, plans and their checks. Knows no file, database or terminal."""
