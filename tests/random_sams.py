"""Seeded, balanced SAMs with every kind of cell, for tests and benchmarks."""

import numpy as np

import tarazu


def random_sam(seed, sectors=4, households=2, inputs=4):
    """Costs are drawn first; each account then spends what it receives, and stocks close the goods markets."""
    random = np.random.default_rng(seed)
    activities, goods = ([f"{letter}-{n}" for n in range(sectors)] for letter in "ac")
    people = [f"hhd-{n}" for n in range(households)]
    factors = ["flab-1", "flab-2", "fcap", "flnd"]
    others = ["trc", "ent", "gov", "atax", "vat", "stax", "mtax", "etax", "dtax", "s-i", "dstk", "row"]
    accounts = [*activities, *goods, *factors, *people, *others]
    at = {account: number for number, account in enumerate(accounts)}
    values = np.zeros((len(accounts), len(accounts)))
    u = random.uniform

    def pay(row, column, value):
        values[at[row], at[column]] += value

    def left(account):
        return values[at[account]].sum() - values[:, at[account]].sum()

    def spread(rows, column, total, weights=1.0):
        shares = u(0.5, 1.5, len(rows)) * weights
        for row, share in zip(rows, shares / shares.sum()):
            pay(row, column, share * total)

    for n, a in enumerate(activities):
        spread(random.choice(goods, min(inputs, sectors), replace=False), a, u(20, 40))
        spread(factors if n % 2 == 0 else factors[:3], a, u(50, 70))
        pay("atax", a, u(-2, 4))
        pay("vat", a, u(0, 3))
        pay(a, people[n % households], u(1, 3) * (n % 3 == 0))
        output, by_product = -left(a), u(0, 0.15) * (n % 2)
        pay(a, goods[n], (1 - by_product) * output)
        pay(a, goods[n - 1], by_product * output)
    for n, c in enumerate(goods):
        if n % 4 != 1:
            pay("row", c, imports := u(10, 30))
            pay("mtax", c, u(0.02, 0.2) * imports)
        if n % 4 != 2:
            pay(c, "row", u(10, 25))
            pay("etax", c, u(0, 0.5))
        pay("trc", c, u(1, 4))
        pay("stax", c, u(0, 5))

    def buy(buyer, total):
        spread(goods, buyer, total, np.maximum([-left(c) for c in goods], 1))

    buy("trc", left("trc"))
    for account in ("fcap", "gov", "ent", *people):
        pay(account, "row", u(0, 1))
        pay("row", account, u(0, 1))
    for f in factors:
        pay("dtax", f, u(0, 0.03) * left(f))
        spread(["ent", "gov"] if f == "fcap" else people, f, left(f))
    pay("dtax", "ent", 0.1 * left("ent"))
    pay("s-i", "ent", 0.4 * left("ent"))
    spread(["gov", *people], "ent", left("ent"))
    for h in people:
        pay(h, "gov", u(0, 2))
        pay("dtax", h, u(0, 0.1) * left(h))
        pay("s-i", h, u(0.1, 0.2) * left(h))
        buy(h, left(h))
    for tax in ("atax", "vat", "stax", "mtax", "etax", "dtax"):
        pay("gov", tax, left(tax))
    pay("s-i", "gov", u(0, 0.2) * left("gov"))
    buy("gov", left("gov"))
    pay("s-i", "row", left("row"))
    buy("s-i", 0.97 * left("s-i"))
    for c in goods:
        pay(c, "dstk", -left(c))
    pay("dstk", "s-i", -left("dstk"))
    return tarazu.Sam(accounts, values)
