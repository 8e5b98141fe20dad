"""The commands and the page, and what they share."""
