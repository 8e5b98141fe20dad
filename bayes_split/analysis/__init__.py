"""The answer, with its warnings, its checks and its draws for ArviZ."""
