"""From Hock and Schittkowski, "Test Examples for Nonlinear Programming Codes": each with its published optimum."""

from math import pi

from pyomo.environ import ConcreteModel, ConstraintList, Objective, Suffix, Var, log, sin, sqrt

FREE, POSITIVE = (None, None), (0, None)

# By number: the start, the bounds (one pair for all, or one for each), the optimum, and the objective and constraints.
PROBLEMS = {
    1: ((-2, 1), [FREE, (-1.5, None)], 0, lambda a, b: [100 * (b - a**2) ** 2 + (1 - a) ** 2]),
    4: ((1.125, 0.125), [(1, None), POSITIVE], 8 / 3, lambda a, b: [(a + 1) ** 3 / 3 + b]),
    5: (
        (0, 0),
        [(-1.5, 4), (-3, 3)],
        -(3**0.5) / 2 - pi / 3,
        lambda a, b: [sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1],
    ),
    6: ((-1.2, 1), FREE, 0, lambda a, b: [(1 - a) ** 2, 10 * (b - a**2) == 0]),
    7: ((2, 2), FREE, -(3**0.5), lambda a, b: [log(1 + a**2) - b, (1 + a**2) ** 2 + b**2 == 4]),
    10: ((-10, 10), FREE, -1, lambda a, b: [a - b, -3 * a**2 + 2 * a * b - b**2 + 1 >= 0]),
    11: ((4.9, 0.1), FREE, -8.498464223, lambda a, b: [(a - 5) ** 2 + b**2 - 25, b - a**2 >= 0]),
    12: ((0, 0), FREE, -30, lambda a, b: [a**2 / 2 + b**2 - a * b - 7 * a - 7 * b, 25 - 4 * a**2 - b**2 >= 0]),
    14: (
        (2, 2),
        FREE,
        9 - 2.875 * 7**0.5,
        lambda a, b: [(a - 2) ** 2 + (b - 1) ** 2, 1 - a**2 / 4 - b**2 >= 0, a - 2 * b + 1 == 0],
    ),
    15: (
        (-2, 1),
        [(None, 0.5), FREE],
        306.5,
        lambda a, b: [100 * (b - a**2) ** 2 + (1 - a) ** 2, a * b >= 1, a + b**2 >= 0],
    ),
    18: ((2, 2), [(2, 50), (0, 50)], 5, lambda a, b: [0.01 * a**2 + b**2, a * b >= 25, a**2 + b**2 >= 25]),
    21: ((-1, -1), [(2, 50), (-50, 50)], -99.96, lambda a, b: [0.01 * a**2 + b**2 - 100, 10 * a - b >= 10]),
    22: ((2, 2), FREE, 1, lambda a, b: [(a - 2) ** 2 + (b - 1) ** 2, a + b <= 2, b >= a**2]),
    24: (
        (1, 0.5),
        POSITIVE,
        -1,
        lambda a, b: [
            ((a - 3) ** 2 - 9) * b**3 / (27 * sqrt(3)),
            a / sqrt(3) >= b,
            (0, a + sqrt(3) * b, 6),
        ],
    ),
    27: ((2, 2, 2), FREE, 0.04, lambda a, b, c: [0.01 * (a - 1) ** 2 + (b - a**2) ** 2, a + c**2 + 1 == 0]),
    28: ((-4, 1, 1), FREE, 0, lambda a, b, c: [(a + b) ** 2 + (b + c) ** 2, a + 2 * b + 3 * c == 1]),
    29: ((1, 1, 1), FREE, -16 * 2**0.5, lambda a, b, c: [-a * b * c, a**2 + 2 * b**2 + 4 * c**2 <= 48]),
    35: (
        (0.5, 0.5, 0.5),
        POSITIVE,
        1 / 9,
        lambda a, b, c: [
            9 - 8 * a - 6 * b - 4 * c + 2 * a**2 + 2 * b**2 + c**2 + 2 * a * b + 2 * a * c,
            a + b + 2 * c <= 3,
        ],
    ),
    36: ((10, 10, 10), [(0, 20), (0, 11), (0, 42)], -3300, lambda a, b, c: [-a * b * c, a + 2 * b + 2 * c <= 72]),
    39: ((2, 2, 2, 2), FREE, -1, lambda a, b, c, d: [-a, b == a**3 + c**2, a**2 == b + d**2]),
    40: (
        (0.8, 0.8, 0.8, 0.8),
        FREE,
        -0.25,
        lambda a, b, c, d: [-a * b * c * d, a**3 + b**2 == 1, a**2 * d - c == 0, d**2 - b == 0],
    ),
    43: (
        (0, 0, 0, 0),
        FREE,
        -44,
        lambda a, b, c, d: [
            a**2 + b**2 + 2 * c**2 + d**2 - 5 * a - 5 * b - 21 * c + 7 * d,
            a**2 + b**2 + c**2 + d**2 + a - b + c - d <= 8,
            a**2 + 2 * b**2 + c**2 + 2 * d**2 - a - d <= 10,
            2 * a**2 + b**2 + c**2 + 2 * a - b - d <= 5,
        ],
    ),
    65: (
        (-5, 5, 0),
        [(-4.5, 4.5), (-4.5, 4.5), (-5, 5)],
        0.9535288567,
        lambda a, b, c: [(a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2, a**2 + b**2 + c**2 <= 48],
    ),
    71: (
        (1, 5, 5, 1),
        (1, 5),
        17.0140173,
        lambda a, b, c, d: [a * d * (a + b + c) + c, a * b * c * d >= 25, a**2 + b**2 + c**2 + d**2 == 40],
    ),
    78: (
        (-2, 1.5, 2, -1, -1),
        FREE,
        -2.91970041,
        lambda a, b, c, d, e: [
            a * b * c * d * e,
            a**2 + b**2 + c**2 + d**2 + e**2 == 10,
            b * c - 5 * d * e == 0,
            a**3 + b**3 == -1,
        ],
    ),
}
SUFFIXES = ("dual", "ipopt_zL_out", "ipopt_zU_out")


def problem(number, sense=1, unit=1):
    """With a sense of -1, the negative of the objective is maximised. Each variable is `unit` times the book's."""
    start, bounds, _, parts = PROBLEMS[number]
    m = ConcreteModel()
    bounds = bounds if isinstance(bounds, list) else [bounds] * len(start)
    m.x = Var(range(len(start)), bounds=lambda _, at: tuple(side and side * unit for side in bounds[at]))
    m.x.set_values({at: value * unit for at, value in enumerate(start)}, skip_validation=True)
    objective, *constraints = parts(*(x / unit for x in m.x.values()))
    m.objective = Objective(expr=sense * objective, sense=sense)
    m.constraints = ConstraintList()
    for constraint in constraints:
        m.constraints.add(constraint)
    for name in SUFFIXES:
        m.add_component(name, Suffix(direction=Suffix.IMPORT_EXPORT if name == "dual" else Suffix.IMPORT))
    return m
