"""The kinds of batch that a lab can test, and the one likelihood of their results."""
