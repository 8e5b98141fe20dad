"""SAFIP: zeros of a function, by random chains (Biret & Broniatowski 2016, after Miranda 2020).

A chain steps to a random point within half its last step plus `gain` times the function's size.
It goes on only while the function shrinks by the factor `shrink`, so a surviving chain converges.
"""

from collections.abc import Callable

import numpy as np

from bayes_split.core.arrays import Array


def safip(
    function: Callable[[Array], Array],
    box: Array,
    rng: np.random.Generator,
    *,
    solutions: int = 200,
    tolerance: float = 1e-4,
    gain: float = 1.0,
    shrink: float = 0.95,
    chains: int = 4000,
    rounds: int = 400,
) -> Array:
    """Return points (d, n) of `box` (d, 2) where `function` is zero; failing that, its least."""
    low, high = box[:, :1], box[:, 1:]

    def anywhere() -> Array:
        return rng.uniform(low, high, (len(box), chains))

    points = anywhere()
    sizes, steps = np.abs(function(points)), np.linalg.norm(points - anywhere(), axis=0)
    found, best, least = [], points[:, :1], np.inf
    for _ in range(rounds):
        direction = rng.standard_normal(points.shape)
        direction *= rng.random(chains) ** (1 / len(box)) / np.linalg.norm(direction, axis=0)
        moved = np.clip(points + (steps / 2 + gain * sizes) * direction, low, high)
        new_sizes = np.nan_to_num(np.abs(function(moved)), nan=np.inf)
        if new_sizes.min() < least:
            best, least = moved[:, [new_sizes.argmin()]], new_sizes.min()
        solved = new_sizes < tolerance
        found.append(moved[:, solved])
        if sum(part.shape[1] for part in found) >= solutions:
            break
        alive = (new_sizes <= shrink * sizes) & ~solved
        steps, points, sizes = np.linalg.norm(moved - points, axis=0), moved, new_sizes
        # A stopped chain is replaced by a copy of a living one, or one time in four by a new one.
        stopped = np.flatnonzero(~alive)
        if alive.any():
            parents = rng.choice(np.flatnonzero(alive), len(stopped))
            points[:, stopped], sizes[stopped], steps[stopped] = (
                points[:, parents],
                sizes[parents],
                steps[parents],
            )
            stopped = stopped[::4]
        points[:, stopped] = anywhere()[:, stopped]
        sizes[stopped] = np.abs(function(points[:, stopped]))
        steps[stopped] = np.linalg.norm(points - anywhere(), axis=0)[stopped]
    zeros = np.hstack(found)
    return zeros if zeros.size else best
