"""The assumptions that most often decide the minimum-wage economy's answer. The paper prints no price stickiness."""

from tarazu.frame.assumptions import Assumption, Better, Claim, OtherValues, When
from tarazu.support.messages import Message

_PRICES = ("price_stickiness", "import_price_stickiness")

ASSUMPTIONS: tuple[Assumption, ...] = (
    OtherValues(Message("the elasticity between skills doubled"), {"skill_elasticity": 2}),
    OtherValues(Message("prices half as sticky"), dict.fromkeys(_PRICES, 0.5)),
    # Each of these moves a share halfway to one, which halves the rest.
    OtherValues(Message("prices reset half as often"), dict.fromkeys(_PRICES, 0.5), added=0.5),
    OtherValues(Message("skilled wages reset half as often"), {"wage_stickiness": 0.5}, added=0.5),
    OtherValues(Message("shocks fading half as fast"), {"persistence": 0.5}, added=0.5),
)
CLAIMS = (
    Claim("total_variance", Message("volatility"), better=Better.LOWER, is_level=True),
    Claim("output", Message("output"), When.ON_IMPACT),
    Claim("employment", Message("employment"), When.ON_IMPACT),
    Claim("inflation", Message("inflation"), When.ON_IMPACT),
)
