"""Posteriors of a strength model. PyMC is imported only when it has to sample."""
