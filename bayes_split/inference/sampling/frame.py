"""Coordinates in which a posterior is nearly a standard normal, so that NUTS takes few steps.

Deep in the tail, the spread and the bend trade off along a curved ridge, which no linear map can
straighten. So the map is triangular (Marzouk et al. 2016): each coordinate's mean and scale are
smooth functions of the coordinates before it, fitted to a rough sample. A poor fit costs only
speed, since the density that is sampled has the map's Jacobian.
"""

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.model.ridges import bends, loosest_first, regress

#: A frame of d coordinates is a matrix of d columns: the centre, then these blocks of d rows.
BLOCKS = 4


def place(frame: Array, white: Array, size: int, xp: Ops = NUMPY) -> tuple[Array, Array]:
    """Return the position of white coordinates, and the log Jacobian up to a constant.

    In NumPy, `white` may have a row for each of many points.
    """
    log_scale = xp.times(bends(white)[0], frame[1 : 1 + size])
    scaled = white * xp.exp(log_scale)
    position = frame[0] + xp.times(xp.join([scaled, *bends(scaled)]), frame[1 + size :])
    return position, log_scale.sum(axis=-1)


def fit_frame(points: Array) -> tuple[Array, Array]:
    """Return the frame that suits a sample (d, n), and that sample in its coordinates (n, d)."""
    size = len(points)
    frame, white = np.zeros((1 + BLOCKS * size, size)), np.zeros_like(points)
    blocks = frame[1:].reshape(BLOCKS, size, size)
    features = np.zeros((BLOCKS, *points.shape))
    order = loosest_first(points)
    for count, i in enumerate(order):
        before, rest = order[:count], points[i] - points[i].mean()
        frame[0, i] = points[i].mean()
        # A line first, so that the ridge penalty holds back only what bends.
        for used in (slice(1, 2), slice(1, BLOCKS)):
            regressors = features[used, before].reshape(-1, len(rest))
            shift, slopes = regress(regressors, rest)
            rest, frame[0, i] = rest - shift - slopes @ regressors, frame[0, i] + shift
            blocks[used, before, i] += slopes.reshape(used.stop - used.start, count)
        blocks[1, i, i] = rest.std()
        white[i] = residual = rest / rest.std()
        for _ in range(2):
            sizes = np.abs(white[i])
            blocks[0, before, i] += regress(features[0, before], sizes / sizes.mean())[1]
            white[i] = residual * np.exp(-blocks[0, before, i] @ features[0, before])
        features[:, i] = bends(white[i])[0], residual, *bends(residual)
    return frame, white.T
