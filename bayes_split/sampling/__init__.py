"""Samplers of any density in a few dimensions. Nothing here knows about strength."""
