"""The assumptions that most often decide what a pension reform saves: growth, length of life, and hours of work."""

from tarazu.frame.assumptions import Assumption, Better, Claim, OtherValues
from tarazu.support.messages import Message

YEARS_TO_HEADLINE = 25

ASSUMPTIONS: tuple[Assumption, ...] = (
    OtherValues(Message("productivity growing half a point slower"), {"productivity_growth": 1}, added=-0.005),
    OtherValues(Message("productivity growing half a point faster"), {"productivity_growth": 1}, added=0.005),
    OtherValues(Message("lives three years longer"), {"life_expectancy": 1}, added=3),
    OtherValues(Message("the elasticity of hours doubled"), {"hours_elasticity": 2}),
)
CLAIMS = (
    Claim("public_pension_cost", Message("the public cost of pensions"), YEARS_TO_HEADLINE, Better.LOWER),
    Claim("consumption_tax", Message("the consumption tax"), YEARS_TO_HEADLINE),
    Claim("output_per_head", Message("output per adult"), YEARS_TO_HEADLINE),
)
