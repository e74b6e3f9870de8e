"""Swap one variable for another, and find the instrument that meets a target."""

import tarazu

model = tarazu.load("runs/oil-fund.toml", set={"years": 6})

# The run file fixes the exchange rate. Hold foreign saving instead, and let the rate move.
model.swap(fix="foreign_saving", free="exchange_rate")
model.set("world_import_price[c-tradable]", "+20%")
print(model.solve("dearer-imports").path("exchange_rate").round(4))

# What productivity gives real GDP growth of 8% a year?
model.reset()
start = model.level("real_gdp", period=1380)
model.target("real_gdp", free="productivity", at=[start * 1.08**year for year in range(6)])
print(model.solve("eight-per-cent").path("productivity").round(4))
