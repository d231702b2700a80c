"""Experiments: config, runner, store, indicators and statistics."""
