"""An experiment's results as words, tables, figures and one page."""
