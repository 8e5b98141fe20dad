"""The standard tests. `bayes_split.comparison` exports them."""
