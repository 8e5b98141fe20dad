"""The thesis's tests of what governs life. `bayes_split.life` exports them."""
