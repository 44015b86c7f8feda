"""The Gaussian copula, given by the correlation of the variables' normal scores `z = Phi^-1(F(x))`.

That is not quite the correlation of the variables themselves, unless they are normal.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from stayline.core.errors import InputError, unknown
from stayline.numerics.hazard import Floats

Pairs: TypeAlias = Sequence[tuple[str, str, float]]

_LEAST_EIGENVALUE = 1e-10
"""Below this, the matrix is singular but for rounding, and its Cholesky factor cannot be trusted."""


def correlation_matrix(names: Sequence[str], pairs: Pairs) -> Floats:
    """The matrix in the order of `names`, checked to be positive definite. Pairs that are not listed have 0."""
    position = {name: index for index, name in enumerate(names)}
    matrix = np.eye(len(names))
    seen: set[frozenset[str]] = set()
    for row, (first, second, correlation) in enumerate(pairs):
        pair = frozenset((first, second))
        field = f"correlation.{row}"
        if strangers := pair.difference(position):
            raise unknown("random variable", min(strangers), names, field=field)
        if len(pair) == 1 or pair in seen:
            raise InputError("a pair is of two different variables, and is given once", field=field)
        seen.add(pair)
        matrix[position[first], position[second]] = matrix[position[second], position[first]] = correlation
    if not pairs:
        return matrix
    least = np.linalg.eigvalsh(matrix)[0]
    if least < _LEAST_EIGENVALUE:
        raise InputError(
            f"the matrix is not positive definite (its least eigenvalue is {least:.3g}); "
            "pairs that are not listed have a correlation of 0",
            field="correlation",
        )
    return matrix
