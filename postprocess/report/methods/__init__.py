"""The methods section of a study: composed as Markdown from the templates, and converted to LaTeX."""
