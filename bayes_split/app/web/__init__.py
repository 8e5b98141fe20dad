"""The page for the bench: a thin room over the same calls and journals as the commands."""
