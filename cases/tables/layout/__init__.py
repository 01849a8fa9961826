"""How a file is laid out: where its tables, headings and rows of data are, and which rows belong together."""
