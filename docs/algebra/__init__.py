"""Turns a built Pyomo model into the algebra that a textbook would print.

A Pyomo model holds one expression for each member of an equation, with its sums written out. Pyomo's own LaTeX printer
calls each rule again with a symbolic index, which fails on any rule that has an `if` or looks up a dictionary. So this
package works back from the built expressions, and a rule may be any Python:

1. `formula` copies an expression into a small tree, in which it puts the CES functions in their usual form.
2. `indices` folds terms that differ only in their members into one sum, and gives letters to the indices.
3. `variants` gathers the members of an equation that share one formula, and says which members those are. It tells
   whether two formulas say the same by their `values`.
4. `latex` prints a formula in lines that fit a page.

`builds` lists the models that are read, and `example_sams` has the CGE's SAMs.
"""
