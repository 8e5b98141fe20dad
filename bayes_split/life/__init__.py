"""S-N curves, and tests that help to choose a model of fatigue life."""

from bayes_split.life.blend import fit_curves, fit_life
from bayes_split.life.curves.lives import Lives
from bayes_split.life.curves.paris import Paris, paris_life
from bayes_split.life.em import basquin_ml, minimal_curve, two_mode_em
from bayes_split.life.mechanisms.components import ComponentTest
from bayes_split.life.mechanisms.noise import noisy_test, propagation_test
from bayes_split.life.reading import read_lives

__all__ = [
    "ComponentTest",
    "Lives",
    "Paris",
    "basquin_ml",
    "fit_curves",
    "fit_life",
    "minimal_curve",
    "noisy_test",
    "paris_life",
    "propagation_test",
    "read_lives",
    "two_mode_em",
]
