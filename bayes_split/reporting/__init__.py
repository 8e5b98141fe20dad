"""Plots, tables of checks and the HTML report. Import `plots` for the Matplotlib functions."""
