"""Terminal tables, plots, reports and the explorer page."""
