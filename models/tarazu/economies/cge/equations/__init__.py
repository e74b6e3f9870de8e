"""The equations of one year, as a textbook would print them. These files hold economics and nothing else.

Read them in this order: sets, production, trade, taxes, institutions, demand, markets, closures, dynamics,
accounts.
The letters are a for an activity, c for a commodity, f for a factor, h for a household, i and j for households and
firms, and t for a margin. Every base price is 1. The calibrated Params are in `calibration/shares.py`.

An equation's number is that in the appendix of Behboudi's study of Iran's foreign-exchange reserve account. The paper
writes each CES nest in quantities. Here it is a price index with its demands, which is the same thing.
"""
