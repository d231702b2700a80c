"""Tables to read in tests, and what was read from them in plain values."""

import warnings
from pathlib import Path

from tolsel_evo.problems.loading import load_definition

DATA = Path(__file__).parent / "data"
HEADER = "dimension,process,tolerance,cost,time\n"
CLEAN = HEADER + "shaft,grind,0.005,9.4,6\nshaft,turn,0.025,4.1,2.5\nhub,bore,0.02,1250,1.5\n"
CLEAN_ROWS = [
    ("shaft", "grind", 0.005, 9.4, 6),
    ("shaft", "turn", 0.025, 4.1, 2.5),
    ("hub", "bore", 0.02, 1250, 1.5),
]


class Read:
    """A definition, with the notes that reading it gave."""

    def __init__(self, source, **choices):
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            self.definition = load_definition(source, **choices)
        self.assembly = self.definition.assembly
        self.notes = "\n".join(str(each.message) for each in told)
        self.limits = {name: float(limit) for name, limit in self.definition.limits.items()}

    @property
    def rows(self):
        return [
            (each.name, p.name, p.tolerance and float(p.tolerance), *map(float, p.values.values()))
            for each in self.assembly.dimensions
            for p in each.processes
        ]

    @property
    def bands(self):
        return [(float(p.tolerance), float(p.offset)) for p in self.assembly.processes]

    @property
    def terms(self):
        return [{name: float(s) for name, s in each.terms.items()} for each in self.assembly.stacks]


def read(folder, content, name="t.csv", **choices):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Read(path, **choices)
