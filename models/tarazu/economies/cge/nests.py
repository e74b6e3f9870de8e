"""CES and CET nests in calibrated-share form. Elasticities of 0 and 1 need no special case."""

from collections.abc import Iterable

from tarazu.solve.functions import Relation, Term, box_cox


def price_index(index: Term, parts: Iterable[tuple[float, Term]], elasticity: Term) -> Relation:
    """`index` is the CES index of the parts, each a base value and a price. A CET has a negative elasticity."""
    listed = list(parts)
    if len(listed) == 1:
        return index == listed[0][1]
    total = sum(value for value, _ in listed)
    return sum(value / total * box_cox(part / index, 1 - elasticity) for value, part in listed) == 0
