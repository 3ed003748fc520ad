"""Make a plain table, with a row for each time, of the shapes in which weather comes."""
