import random

import numpy as np

from hybrid.core.schedule import finish
from hybrid.reductions.completions import only_completion
from tests.reference import Case


def test_an_only_completion_keeps_every_packing_within_the_target():
    rng, fixed = random.Random(0), 0
    for _ in range(600):
        weights = []
        for _ in range(3):
            cuts = sorted(rng.sample(range(1, 60), rng.randint(2, 3)))
            weights += [
                end - start
                for start, end in zip([0, *cuts], [*cuts, 60 - rng.randint(0, 1)], strict=True)
            ]
        weights = sorted(filter(None, weights), reverse=True)
        least = 60 - (180 - sum(weights))
        for item in range(3):
            if partners := finish(only_completion(np.array(weights), item, 60, least))[0]:
                chosen = {item, *partners}
                assert len(chosen) == 3 and sum(weights[at] for at in chosen) == 60
                assert Case(weights, 60, set()).optimum(set(range(len(weights))) - chosen) == 2
                fixed += 1
    assert fixed > 50
