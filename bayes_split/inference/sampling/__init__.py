"""Samplers of any density in a few dimensions. Nothing here knows about strength."""

from bayes_split.inference.sampling.machine import prepare

prepare()
