"""Standard tolerances. README.md in this folder says where the figures come from."""
