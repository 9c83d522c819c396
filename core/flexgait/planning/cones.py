"""The cone of wrenches that contacts can give, and one quadratic cone inside it (Carpentier 2017, 4.4).

Wrenches are force first, with the moment about a given point. Every contact pushes upwards, so the cone is
cut by the plane of unit vertical force, where it is the hull of its rays: a polytope in five dimensions.
"""

import numpy as np

from flexgait.table import Floats

GUARANTEED_FACTOR = 0.2
_SECTION = [0, 1, 3, 4, 5]  # all but the vertical force
_ROUNDS = 200


def wrench_rays(points: Floats, friction: float) -> Floats:
    """Four edges of each point's friction cone, as wrenches about the origin."""
    edges = np.array([(friction, 0, 1), (0, friction, 1), (-friction, 0, 1), (0, -friction, 1)])
    moments = np.cross(points[:, None], edges).reshape(-1, 3)
    return np.hstack([np.tile(edges, (len(points), 1)), moments])


def inner_cone(points: Floats, friction: float, factor: float = GUARANTEED_FACTOR) -> Floats:
    """A, of 5 by 6, such that the cone is |A w| <= w_z.

    Its section is the rays' least ellipsoid, shrunk by `factor`. Titterington's iteration finds it as
    weights on the rays. With their covariance as the metric the rays lie within a radius R, and the hull
    then holds the ball of radius 1 / R. R^2 tends to 5, so a factor of 0.2 is safe however far it has got.
    """
    rays = wrench_rays(points, friction)[:, _SECTION]
    weights = np.full(len(rays), 1 / len(rays))
    for _ in range(_ROUNDS):
        centre = weights @ rays
        spread = rays - centre
        whiten = np.linalg.inv(np.linalg.cholesky(spread.T @ (weights[:, None] * spread)))
        squares = np.square(spread @ whiten.T).sum(axis=1)
        weights = weights * (1 + squares) / (1 + len(_SECTION))
    radius = factor / GUARANTEED_FACTOR / np.sqrt(squares.max())
    return np.asarray(np.insert(whiten, 2, -whiten @ centre, axis=1) / radius)
