"""The prices that a scenario's closure holds. A change of zero in one of them is an assumption, and no finding."""

from collections.abc import Mapping

import numpy as np

from tarazu.frame.closure import Closure
from tarazu.frame.parameters import Settings
from tarazu.frame.units import PRICE, Quantity
from tarazu.solve.translation.translated_model import TranslatedModel
from tarazu.support.arrays import spell


def held_prices(
    system: TranslatedModel, closure: Closure, settings: Settings, declared: Mapping[str, Quantity]
) -> set[str]:
    """Those that are held in every year, each spelt as `name[index]`."""
    m, numeraire = system.model, settings.word("numeraire")
    is_held = np.count_nonzero(closure.unknown, axis=0) == 0
    is_held[[position for ties in closure.ties for tie in ties for position in tie.positions]] = False
    held = {numeraire if numeraire in ("cpi", "dpi") else spell("factor_price", (numeraire,))}
    for name, span in system.spans.items():
        is_price = name == "real_factor_price" or (name in declared and declared[name].unit is PRICE)
        if is_price and is_held[span.at].any():
            held |= {spell(name, key) for key, position in span.position.items() if is_held[position]}
    if "cpi" in held:
        held |= {spell("factor_price", (f,)) for f in m.hired_factors if spell("real_factor_price", (f,)) in held}
    if all(spell("factor_price", (f,)) in held for f in m.labour_kinds) and (len(m.labour_kinds) or "cpi" in held):
        held.add("wage")
    return held
