from tarazu.solve.newton.factorisations import reusing_factors as reusing_factors
