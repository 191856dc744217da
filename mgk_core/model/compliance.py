"""A compliance table: where the free vehicles should stand, for each number of them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Stand(NamedTuple):
    site: int
    vehicles: int = 1
    move: bool = True  # whether an idle vehicle leaves another station to fill it, or only one on the road does


# By the number free. With a number that it lacks, vehicles stay where they are or return to their own stations.
ComplianceTable = Mapping[int, tuple[Stand, ...]]
