"""A laboratory log: its headings, and its rows as conditions and measurements. `reduce` and [runs] read it alike."""
