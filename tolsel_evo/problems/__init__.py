"""Where problems come from: the built-in ones, files and the generator."""
