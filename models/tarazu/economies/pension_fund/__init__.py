"""Workers, retirees and a defined-benefit fund, with money and sticky prices, after Gertler."""
