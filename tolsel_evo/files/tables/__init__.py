"""Tables as people save them: file → sheet of cells → headed table → numbers with units."""
