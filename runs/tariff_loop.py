"""Cut tariffs step by step: loop, solve, read levels, collect into pandas, write a workbook."""

import tarazu

model = tarazu.load("sam/iran-1380.xlsx", parameters="data/iran-1380.csv")
model.calibrate(years=1, foreign_closure="flexible-rate")

cases = {}
for cut in (25, 50, 75, 100):
    model.set("tariff_rate", f"-{cut}%")
    cases[cut] = model.solve(f"cut-{cut}")
    print(f"{cut}% cut: the exchange rate is {model.level('exchange_rate'):.4f}")

table = tarazu.collect(cases, ["real_gdp", "imports", "government_revenue"])
print(table[table["scenario"] != "base"].pivot(index="case", columns="variable", values="value").round())
print("Wrote", model.results().write("results/tariff-loop"))
