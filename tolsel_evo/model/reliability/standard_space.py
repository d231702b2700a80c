"""A limit state as a function of independent standard normal numbers, for a batch of plans."""

import copy

import numpy as np

from tolsel_evo.model.formulas.function import AssemblyFunction
from tolsel_evo.model.formulas.sizes import Parts, Sizes
from tolsel_evo.model.numbers import Bools, Floats, Ints


class StandardSpace:
    """Points are (plans, coordinates, points).

    The normal parts take the first coordinates, and no more of them than there are forms, since
    a sum of normal parts is one normal part. Every other part has a coordinate of its own.

    Attributes:
        size: The number of coordinates.
        loadings: (plans, forms, coordinates), what each standardised coordinate adds to each form.
    """

    def __init__(self, g: AssemblyFunction, sizes: Sizes, parts: Parts, normal: Bools) -> None:
        self._g, self._sizes, self._normal = g, sizes, normal
        self._centres, self._shapes = g.forms(parts.middle).T, parts.shape[:, ~normal]
        scaled = g.weights * parts.scale[:, None, :]
        self._basis, triangle = np.linalg.qr(scaled[..., normal].swapaxes(1, 2))
        self.loadings = np.concatenate([triangle.swapaxes(1, 2), scaled[..., ~normal]], axis=2)
        self._plain, self.size = triangle.shape[1], self.loadings.shape[2]

    def __len__(self) -> int:
        return len(self._centres)

    def __getitem__(self, plans: Ints | Bools | slice) -> "StandardSpace":
        taken = copy.copy(self)
        for name in ("_centres", "_shapes", "_basis", "loadings"):
            setattr(taken, name, getattr(self, name)[plans])
        return taken

    def g(self, u: Floats) -> Floats:
        """(plans, points): above 0 where the assembly fails."""
        return _finite(self._g(self._forms(self._standardised(u)[0])))

    def with_gradient(self, u: Floats) -> tuple[Floats, Floats]:
        """`g`, and its gradient in the shape of the points."""
        z, slopes = self._standardised(u)
        values, by_form = self._g.with_gradient(self._forms(z))
        stacked = np.stack([np.broadcast_to(each, values.shape) for each in by_form], axis=1)
        gradient = self.loadings.swapaxes(1, 2) @ _finite(stacked)
        gradient[:, self._plain :] *= slopes
        return _finite(values), gradient

    def by_part(self, u: Floats, spare: Floats) -> Floats:
        """A standard normal number for each part, (plans, parts, points), that gives these points.

        spare: (parts, points), independent numbers for what the points leave open.
        """
        found = np.empty((len(self), *spare.shape))
        basis, free = self._basis, spare[self._normal]
        found[:, self._normal] = free + basis @ (u[:, : self._plain] - basis.swapaxes(1, 2) @ free)
        found[:, ~self._normal] = u[:, self._plain :]
        return found

    def _standardised(self, u: Floats) -> tuple[Floats, Floats | float]:
        if self._plain == self.size:
            return u, 1.0
        shaped, slopes = self._sizes.standardised(self._shapes, u[:, self._plain :])
        return np.concatenate([u[:, : self._plain], shaped], axis=1), slopes

    def _forms(self, z: Floats) -> Floats:
        return (self._centres[..., None] + self.loadings @ z).swapaxes(0, 1)


def _finite(values: Floats) -> Floats:
    """No value at all counts as a large one, and so as a failure."""
    return np.maximum(np.fmin(values, 1e60), -1e60)
