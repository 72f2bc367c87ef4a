"""Seeded networks that are too large for brute force."""

import random


def grid_case(seed, side, demands, rent=1.0, tiers=False):
    """(sites, links, demands) on a square grid with diagonals."""
    rng, links = random.Random(seed), []
    for site in range(side * side):
        right, below = site % side + 1 < side, site + side < side * side
        for step in [1] * right + [side] * below + [side + 1] * (right and below):
            buy, unit = rng.uniform(20, 60), rent * rng.uniform(0.5, 1.5)
            links.append((site, site + step, buy, unit))
            if tiers:
                links += [
                    (site, site + step, 0.0, 9 * unit),
                    (site, site + step, 3 * buy, unit / 3),
                ]
    pairs = [(*rng.sample(range(side * side), 2), rng.randint(1, 9)) for _ in range(demands)]
    return side * side, links, pairs
