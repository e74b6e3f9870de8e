"""The assumptions that most often decide a life-cycle run's answer: how people save and work, and capital's share."""

from tarazu.frame.assumptions import Assumption, Better, Claim, OtherValues
from tarazu.frame.parameters import Settings
from tarazu.support.messages import Message

# A run uses the parameters of one form of utility only. Curvature is the inverse of the intertemporal elasticity.
ASSUMPTIONS: tuple[Assumption, ...] = (
    OtherValues(
        Message("the intertemporal elasticity a third lower"), {"intertemporal_elasticity": 2 / 3, "risk_aversion": 1.5}
    ),
    OtherValues(
        Message("the intertemporal elasticity 50% higher"), {"intertemporal_elasticity": 1.5, "risk_aversion": 2 / 3}
    ),
    OtherValues(Message("the elasticity of leisure a quarter lower"), {"leisure_elasticity": 0.75}),
    OtherValues(Message("capital's share a quarter lower"), {"capital_share": 0.75}),
    # The papers' shares are far above this usual one, and decide how much more saving raises wages.
    OtherValues(Message("capital's share at one third"), {"capital_share": 0}, added=1 / 3),
)


def claims(settings: Settings) -> list[Claim]:
    born_in_the_long_run = (str(int(settings.number("periods")) + 1),)
    welfare = Message("the welfare of those born in the long run")
    return [
        Claim("welfare_gain", welfare, better=Better.HIGHER, key=born_in_the_long_run),
        Claim("output_per_head", Message("output per head")),
        Claim("capital_per_effective_worker", Message("capital per effective worker")),
        Claim("income_tax", Message("the income tax")),
    ]
