from tarazu.solve.continuation import Trend as Trend
