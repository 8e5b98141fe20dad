"""A programme: one fit for each tested condition, and what lies between them.

No condition enters the likelihood. `sharing` reweights the draws of the separate fits, and a `line`
joins those of two neighbours.
"""
