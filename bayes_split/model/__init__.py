"""The law of strength, the likelihood of results, and one stage as a PyMC model."""
