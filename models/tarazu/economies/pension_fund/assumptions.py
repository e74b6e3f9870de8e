"""The assumptions that most often decide the pension fund's answer. The paper's values for the last two are unsure."""

from tarazu.frame.assumptions import Assumption, Better, Claim, OtherValues, When
from tarazu.support.messages import Message

ASSUMPTIONS: tuple[Assumption, ...] = (
    OtherValues(Message("the intertemporal elasticity a third lower"), {"intertemporal_elasticity": 2 / 3}),
    OtherValues(Message("the intertemporal elasticity 50% higher"), {"intertemporal_elasticity": 1.5}),
    OtherValues(Message("retirees a third less productive"), {"retiree_productivity": 2 / 3}),
    OtherValues(Message("prices half as sticky"), {"price_stickiness": 0.5}),
)
CLAIMS = (
    Claim("output", Message("output per worker"), When.ON_IMPACT),
    Claim("liabilities_to_assets", Message("the fund's liabilities over assets"), better=Better.LOWER),
    Claim("output_per_head", Message("output per head")),
    Claim("worker_consumption", Message("a worker's consumption")),
    Claim("consumption_per_retiree", Message("a retiree's consumption")),
)
