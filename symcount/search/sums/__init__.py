"""The summation engine. Its one main move removes a sum by a linear relation with similar ones.

A function that a series defines joins the relations as that series, and a classical sum as a
member whose value is known. A relation may hold only up to a difference, which telescopes.

    engine       the order of the moves, and `closed_form`
    rewriting    an equation under proof, and the steps that have changed its sides
    summands     the ratio of a term, and the shift that makes two terms similar
    telescoping  Gosper's algorithm with parameters, which is also Zeilberger's
    relations    the steps that prove a relation
    definitions  the series of named functions
    classical    the classical sums that a term suggests
    rearranging  cuts, even and odd parts, reversal, inner sums, Cauchy's product, products
    functional   reflection, multiplication, special values and transformations
"""
