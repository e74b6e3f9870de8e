"""The two IPOPTs: the one inside the CasADi wheel, and an `ipopt` program."""
