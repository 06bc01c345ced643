"""Mixed-integer rounding (MIR) cuts: if it takes 1.4 plants to cover a need, it takes 2.

For whole z, and with f the fraction in b, a @ z >= b implies (floor(a) + min(frac(a) / f, 1)) @ z >= ceil(b).
"""

import numpy as np

from ..common.arrays import Array
from ..common.options import Options
from ..common.rules import Rules

MOST_DIVISORS = 12  # the entries of the most doubtful options, each tried as the unit to round to
LEAST_DIVISOR = 1e-6  # of the need: a finer unit rounds nothing off
EASED = 1e-12  # relative, so that rounding cannot cut off a selection that just meets a cut
IN_PLAY = 0.01  # only options with more of a share count in a cut's length
LEAST_FRACTION = 1e-3  # nearer to whole than this, a rounding gains nothing and rests on the last digits
LEAST_DEPTH = 0.003  # how far a cut must put the shares outside, for its length


def rounding_cuts(options: Options, rules: Rules, share: Array, most: int) -> Rules:
    """The deepest cut that each rule gives against the relaxation's shares, deepest first."""
    found = []
    likeliest = options.likeliest(share)[options.plant]
    idle = options.first[options.plant]
    settled = np.where(share[likeliest] > 0.5, likeliest, idle)
    for use, limit in zip(rules.use, rules.limit, strict=True):
        tried = [deepest_cut(options, -use, -limit, base, share) for base in (idle, settled)]
        found.append(max(tried, key=lambda cut: cut[0]))
    found = sorted((cut for cut in found if cut[0] > LEAST_DEPTH), key=lambda cut: -cut[0])[:most]
    use = np.array([-gives for _, gives, _ in found]).reshape(len(found), len(share))
    return Rules(use, np.array([EASED * abs(needed) - needed for _, _, needed in found])).without_repeats()


def deepest_cut(
    options: Options, gives: Array, needed: float, base: Array, share: Array
) -> tuple[float, Array, float]:
    """Of gives @ z >= needed, or its roundings. Each plant's options are counted from its `base` one."""
    needed -= gives[base[options.first]].sum()
    gives = (gives - gives[base]) * options.allowed
    doubt = share * (1 - share) * (gives != 0)
    divisors = np.unique(abs(gives[np.argsort(-doubt, kind="stable")[:MOST_DIVISORS]]))
    best = depth_of(gives, needed, share)
    for divisor in np.r_[divisors, abs(gives).max(initial=0)]:
        if divisor > LEAST_DIVISOR * abs(needed) and (fraction := needed / divisor % 1) > LEAST_FRACTION:
            whole, part = np.divmod(gives / divisor, 1)
            cut = depth_of(whole + np.minimum(part / fraction, 1), np.ceil(needed / divisor), share)
            best = max(best, cut, key=lambda cut: cut[0])
    return best


def depth_of(gives: Array, needed: float, share: Array) -> tuple[float, Array, float]:
    """With the cut, scaled to a largest entry of 1."""
    size = abs(gives).max(initial=0) or 1.0
    length = np.sqrt((gives**2 * (share > IN_PLAY)).sum()) + size
    return float((needed - (gives * share).sum()) / length), gives / size, float(needed / size)
