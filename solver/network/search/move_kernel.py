"""Find a move worth routing, by a short annealing on what the Benders cuts say that selections cost.

Cuts are hopeful about selections far from those already routed, so each plant changed adds some `caution`.
Rules may be broken on the way, at a `penalty` that rises while they are.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...machine_code.jit import kernel, signed, step, uniform
from ...machine_code.simd import WIDTH, full, greatest, load, store, total, where

PAIRED = 0.6  # the share of the tries that change a plant and one like it together
OPPOSED = 0.85  # the share of those in which one closes as the other opens
NEAR, FAR = 0.25, 0.03  # the chance of stopping at each partner, nearest first
STAYING_NEAR = 0.7  # how often the first of those is used
DRAWS = 30  # for an option that the trial lacks
COOLING = 0.05  # the last temperature, over the first
PENALTY_RISE, PENALTY_FALL = 1.01, 0.98  # for each try
LEAST_PENALTY, MOST_PENALTY = 0.1, 1e5  # times the first temperature
BROKEN = 1e-11  # a rule's excess below this is rounding
HOPELESS = 8  # temperatures: a greater rise is turned down without a logarithm
TRY_WORK, OUTLOOK_WORK, PLANT_WORK = 80, 20, 5  # steps, beside those for the cuts and rules
TURNING_BACK = 0.25  # the share of the tries that undo a change

# `cuts` and `rules` are whole vectors' worth. `key` hashes the trial, and `found_key` the move.
WALK = fields("random key found_key cuts rules distance work", "threshold temperature caution penalty")
KNOWN = fields("key", "bound")


class Moves(NamedTuple):
    walk: Array  # one record
    selection: Array
    trial: Array
    found: Array  # the selection after the move
    changed: Array  # the plants at which the trial differs from the selection
    plant: Array  # [option]
    works: Array  # [option]
    promising: Array  # options, each as often as it should be drawn, in order
    promising_first: Array  # [plant, and one more]
    option_key: Array
    partners: Array  # [plant, rank]: the plants most like it
    worth: Array  # [option, cut]
    constant: Array  # [cut]
    use: Array  # [option, rule], each scaled to a largest entry of 1
    limit: Array
    level: Array  # [cut]: at the trial
    excess: Array  # [rule]
    known: Array  # bounds on selections already routed, by their keys


@step
def draw_option(moves: Moves, start: int, end: int) -> int:
    """Among a range of `promising`: one that the trial does not have, or -1."""
    for _ in range(DRAWS):
        option = moves.promising[start + int(uniform(moves.walk[0]) * (end - start))]
        if moves.trial[moves.plant[option]] != option:
            return option
    return -1


@step
def draw_first(moves: Moves) -> int:
    if moves.walk[0].distance and uniform(moves.walk[0]) < TURNING_BACK:
        return moves.selection[moves.changed[int(uniform(moves.walk[0]) * moves.walk[0].distance)]]
    return draw_option(moves, signed(0), len(moves.promising))


@step
def draw_second(moves: Moves, first: int) -> int:
    """At a plant like the first's, and mostly the other way: one closes as the other opens."""
    plant = moves.plant[first]
    working = moves.works[first] if uniform(moves.walk[0]) < OPPOSED else not moves.works[first]
    nearer = NEAR if uniform(moves.walk[0]) < STAYING_NEAR else FAR
    for rank in range(moves.partners.shape[1]):
        other = moves.partners[plant, rank]
        if moves.works[moves.trial[other]] == working and uniform(moves.walk[0]) < nearer:
            return draw_option(moves, moves.promising_first[other], moves.promising_first[other + 1])
    return -1


@step
def shifted(table: Array, place: int, moves: Moves, first: int, second: int) -> np.ndarray:
    """What taking two options adds to one vector of cuts or rules."""
    width = table.shape[1]
    added = load(table, first * width + place) - load(table, moves.trial[moves.plant[first]] * width + place)
    return (
        added
        + load(table, second * width + place)
        - load(table, moves.trial[moves.plant[second]] * width + place)
    )


@step
def outlook(moves: Moves, first: int, second: int, keep: bool) -> tuple[float, float]:
    """With two options taken: the most that a cut says it costs, and by how much the rules are broken."""
    walk, highest, broken = moves.walk[0], full(-np.inf), full(0.0)
    for place in range(0, walk.cuts, WIDTH):
        level = load(moves.level, place) + shifted(moves.worth, place, moves, first, second)
        highest = where(level > highest, level, highest)
        if keep:
            store(moves.level, place, level)
    for place in range(0, walk.rules, WIDTH):
        excess = load(moves.excess, place) + shifted(moves.use, place, moves, first, second)
        broken += where(excess > BROKEN, excess, 0.0)
        if keep:
            store(moves.excess, place, excess)
    walk.work += OUTLOOK_WORK + (walk.cuts + walk.rules) // 2
    return greatest(highest), total(broken)


@step
def moved_by(moves: Moves, option: int) -> int:
    """What taking an option adds to the number of plants changed."""
    plant = moves.plant[option]
    return int(option != moves.selection[plant]) - int(moves.trial[plant] != moves.selection[plant])


@step
def take(moves: Moves, option: int) -> None:
    walk, plant, moved = moves.walk[0], moves.plant[option], moved_by(moves, option)
    if moved > 0:
        moves.changed[walk.distance] = plant
    for position in range(walk.distance if moved < 0 else 0):
        if moves.changed[position] == plant:
            moves.changed[position] = moves.changed[walk.distance - 1]
    walk.key ^= moves.option_key[option] ^ moves.option_key[moves.trial[plant]]
    moves.trial[plant], walk.distance = option, walk.distance + moved


@step
def stand(moves: Moves) -> None:
    walk = moves.walk[0]
    walk.key, walk.distance = 0, 0
    for cut in range(walk.cuts):
        moves.level[cut] = moves.constant[cut]
    for rule in range(walk.rules):
        moves.excess[rule] = -moves.limit[rule]
    for plant in range(len(moves.selection)):
        option = moves.selection[plant]
        moves.trial[plant], walk.key = option, walk.key ^ moves.option_key[option]
        for cut in range(walk.cuts):
            moves.level[cut] += moves.worth[option, cut]
        for rule in range(walk.rules):
            moves.excess[rule] += moves.use[option, rule]
    walk.work += len(moves.selection) * (PLANT_WORK + (walk.cuts + walk.rules) // 2)


@step
def keep_if_new(moves: Moves, first: int, second: int) -> bool:
    """Make the trial with two options taken the move, unless it is known to be too dear."""
    walk, key = moves.walk[0], moves.walk[0].key
    for option in (first, second):
        key ^= moves.option_key[option] ^ moves.option_key[moves.trial[moves.plant[option]]]
    known = moves.known[key & (len(moves.known) - 1)]
    if known.key == key and known.bound >= walk.threshold:
        return False
    for plant in range(len(moves.trial)):
        moves.found[plant] = moves.trial[plant]
    moves.found[moves.plant[first]], moves.found[moves.plant[second]], walk.found_key = first, second, key
    return True


@step
def adjust_penalty(walk: np.record, broken: float) -> None:
    penalty = walk.penalty * (PENALTY_RISE if broken else PENALTY_FALL)
    walk.penalty = min(max(penalty, LEAST_PENALTY * walk.temperature), MOST_PENALTY * walk.temperature)


@kernel
def find_move(moves: Moves, tries: int) -> bool:
    """Leaves in `found` the most promising selection met that may cost less than the threshold."""
    walk, best = moves.walk[0], np.inf
    fall = COOLING ** (1 / tries)
    stand(moves)
    cost, broken = outlook(moves, moves.trial[0], moves.trial[0], False)
    temperature = walk.temperature
    for _ in range(tries):
        temperature *= fall
        adjust_penalty(walk, broken)
        walk.work += TRY_WORK
        first = draw_first(moves)
        if first < 0:
            continue
        second = draw_second(moves, first) if uniform(moves.walk[0]) < PAIRED else -1
        if second < 0:  # some option that the trial has, which changes nothing
            second = moves.trial[moves.plant[first] - 1] if len(moves.trial) > 1 else first
        new_cost, new_broken = outlook(moves, first, second, False)
        moved = moved_by(moves, first) + moved_by(moves, second)
        score = new_cost + walk.caution * (walk.distance + moved)
        is_move = not new_broken and new_cost < walk.threshold and walk.distance + moved > 0
        if is_move and score < best and keep_if_new(moves, first, second):
            best = score
        rise = new_cost - cost + walk.caution * moved + walk.penalty * (new_broken - broken)
        if rise < 0 or (
            rise < HOPELESS * temperature and rise < -temperature * np.log(1 - uniform(moves.walk[0]))
        ):
            cost, broken = outlook(moves, first, second, True)
            take(moves, first)
            take(moves, second)
    return best < np.inf
