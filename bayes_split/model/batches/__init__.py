"""The kinds of batch that a lab can test."""
