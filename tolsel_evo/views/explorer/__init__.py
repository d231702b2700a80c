"""The explorer: one offline page that leads from a front to a plan."""
