"""Which cases of a group can stand for each other."""

import numpy as np

from optimizers.boundary.arrays import Indices
from optimizers.boundary.interface import Setup


def kinds(setup: Setup) -> list[Indices]:
    """The cases of each kind. Where the data sheet has no ratings, all are of one.

    Those with the same limits and the same rated loads also share their covers and lights.
    """
    design = setup.design
    if design.suction_bar is None:
        return [np.arange(design.cases)]
    loads = (np.full(design.cases, each) for each in (design.ambient_W_K, design.load_W))
    sheets = np.column_stack([*setup.limits.by_case(design.cases), *loads])
    labels = np.unique(sheets.round(3), axis=0, return_inverse=True)[1].ravel()
    return [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
