"""Phase in a pension reform, find the contribution rate that funds the scheme, and compare two folders."""

import tarazu

model = tarazu.load("runs/retirement-age.toml")
model.set("retirement_delay", 5, start=3, phase_in=10)
reform = model.solve("reform").write("results/phased-reform")

model.target("funding_ratio", free="contribution_rate", at=0.7, long_run=True)
funded = model.solve("reform").write("results/phased-and-funded")
print(f"A funding ratio of 70% needs a long-run contribution rate of {model.level('contribution_rate'):.1%}")

both = tarazu.compare(reform, funded)
print(both[(both["period"] == 301) & both["variable"].isin(["output", "worker_consumption", "pensions"])])
