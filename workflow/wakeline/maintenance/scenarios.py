"""Sample a forecast's errors, and reduce the samples to a few weighted scenarios."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist
from scipy.special import ndtri

from wakeline.settings.maintenance import Uncertainty

_ROWS_AT_ONCE = 500


def latin_normals(samples: int, dimensions: int, random: np.random.Generator) -> np.ndarray:
    """Return standard normal draws, with one in each equally likely slice of every dimension."""
    slices = random.permuted(np.tile(np.arange(samples)[:, None], dimensions), axis=0)
    return ndtri((slices + random.uniform(1e-9, 1 - 1e-9, slices.shape)) / samples)


def fast_forward(points: np.ndarray, count: int) -> tuple[list[int], np.ndarray]:
    """Return `count` of some equally likely points and their probabilities.

    Each step keeps the point that most shortens the others' distance to their nearest kept point, which inherits them.
    """
    blocks = np.array_split(np.arange(len(points)), len(points) // _ROWS_AT_ONCE + 1)
    distance = np.empty((len(points), len(points)), np.float32)
    for rows in blocks:
        distance[rows] = cdist(points[rows], points)
    nearest = np.full(len(points), np.inf, np.float32)
    kept: list[int] = []
    for _ in range(count):
        remaining = np.concatenate([np.minimum(distance[rows], nearest).sum(axis=1, dtype=float) for rows in blocks])
        remaining[kept] = np.inf
        kept.append(int(remaining.argmin()))
        nearest = np.minimum(nearest, distance[kept[-1]])
    return kept, np.bincount(distance[kept].argmin(axis=0), minlength=count) / len(points)


def make_scenarios(forecast: pd.DataFrame, uncertainty: Uncertainty | None, seed: int) -> xr.Dataset:
    speed, direction, probability = (
        forecast.speed_ms.to_numpy()[None],
        forecast.direction_deg.to_numpy()[None],
        np.ones(1),
    )
    if uncertainty:
        normals = latin_normals(uncertainty.samples, 2 * len(forecast), np.random.default_rng(seed))
        speed_error, direction_error = np.split(normals, 2, axis=1)
        spread = np.radians(uncertainty.direction_sd_deg)
        # Both errors count in their own standard deviations. Directions go on a circle, so distance is along a chord.
        on_circle = [part(spread * direction_error) / max(min(spread, 1), 1e-9) for part in (np.sin, np.cos)]
        points = np.hstack([speed_error * (uncertainty.speed_sd_fraction > 0), *on_circle])
        kept, probability = fast_forward(points, uncertainty.scenarios)
        speed = np.maximum(speed * (1 + uncertainty.speed_sd_fraction * speed_error[kept]), 0)
        direction = direction + uncertainty.direction_sd_deg * direction_error[kept]
    return xr.Dataset(
        {
            "speed": (("scenario", "hour"), speed, {"units": "m/s"}),
            "direction": (("scenario", "hour"), direction % 360, {"units": "degree"}),
            "probability": ("scenario", probability),
        },
        {"scenario": np.arange(len(probability)), "hour": np.arange(len(forecast))},
    )
