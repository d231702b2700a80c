"""One module or folder a method, over one budget and archive."""
