"""Tables, problem files and results, in and out."""
