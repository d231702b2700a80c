"""The `tolsel` command: one thin module a command."""
