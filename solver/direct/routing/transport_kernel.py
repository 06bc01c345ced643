"""A transport problem with few suppliers and many customers, by successive shortest paths.

Every customer always buys where `cost + price` is least. Prices rise until each supplier's load is what
it wants to make at its price. Paths run over suppliers alone, along the cheapest switch of a customer
from one to the next, so a path costs suppliers squared whatever the number of customers. Any starting
prices are right, and good ones make it quick.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...machine_code.jit import kernel, signed, step
from ...machine_code.simd import WIDTH, full, load, store, where

# The node after the last supplier is the pool, through which suppliers make more or less.
SUPPLIER = fields("count fresh", "capacity min_output unit_cost price made load")
DUST = 1e-12  # relative: what rounding leaves when fractions sum to a capacity
WHOLE_SHIPMENT = 1 + DUST / 16  # a switch this near to all of a shipment takes it all, and leaves no sliver
SAME_PRICE = 1e-10  # relative: a starting price this near the unit cost is the unit cost
LEAST_PRICE = 1e-200  # so that there is a toll even when all is free
# Each switch costs this share of the highest price, so that of equal paths the one with the fewest wins.
# Otherwise a large amount can be sent, a sliver at a time, through a supplier that only hands it on.
TOLL = 4e-15


class Tableau(NamedTuple):
    suppliers: Array
    cost: Array  # [supplier, customer]; infinite with no lane
    member: Array  # [supplier, slot]: the customers that it serves
    amount: Array  # [supplier, slot]
    switch: Array  # [from, to]: the least extra cost of moving a unit
    via: Array  # [from, to]: the customer that gives it
    price: Array  # [customer]
    cheapest: Array  # [customer]
    distance: Array  # [node]
    previous: Array
    settled: Array


def new_tableau(suppliers: int, customers: int) -> Tableau:
    nodes, customers = suppliers + 1, customers + WIDTH
    return Tableau(
        np.zeros(nodes, SUPPLIER),
        np.zeros((suppliers, customers)),
        np.empty((suppliers, customers), np.uint32),
        np.empty((suppliers, customers)),
        np.empty((suppliers, suppliers)),
        np.empty((suppliers, suppliers), np.uint32),
        np.empty(customers),
        np.empty(customers),
        np.empty(nodes),
        np.empty(nodes, np.int64),
        np.empty(nodes, np.bool_),
    )


@step
def price_customers(tableau: Tableau, size: int, customers: int) -> None:
    stride = tableau.cost.shape[1]
    for customer in range(0, customers, WIDTH):
        price, cheapest = full(np.inf), full(0.0)
        for index in range(size):
            offered = load(tableau.cost, index * stride + customer) + tableau.suppliers[index].price
            better = price > offered
            price, cheapest = where(better, offered, price), where(better, index, cheapest)
        store(tableau.price, customer, price)
        store(tableau.cheapest, customer, cheapest)


@step
def clear_suppliers(tableau: Tableau, size: int) -> None:
    for index in range(size):
        supplier = tableau.suppliers[index]
        supplier.count, supplier.fresh, supplier.load = 0, 0, 0.0
        floor = supplier.unit_cost if supplier.min_output == 0 else 0.0
        if abs(supplier.price - supplier.unit_cost) <= SAME_PRICE * supplier.unit_cost:
            supplier.price = supplier.unit_cost
        supplier.price = max(supplier.price, floor)


@step
def assign_customers(tableau: Tableau, size: int, quantity: Array) -> bool:
    """Each to its cheapest supplier. False if one has none."""
    price_customers(tableau, size, len(quantity))
    for customer in range(len(quantity)):
        if quantity[customer] > 0:
            if tableau.price[customer] == np.inf:
                return False
            index = int(tableau.cheapest[customer])
            supplier = tableau.suppliers[index]
            tableau.member[index, supplier.count] = customer
            tableau.amount[index, supplier.count] = quantity[customer]
            supplier.count += 1
            supplier.load += quantity[customer]
    return True


@step
def set_outputs(tableau: Tableau, size: int) -> None:
    """As near to each supplier's load as it wants to make at its price."""
    for index in range(size):
        supplier = tableau.suppliers[index]
        most = supplier.capacity if supplier.price >= supplier.unit_cost else supplier.min_output
        least = supplier.min_output if supplier.price > 0 else 0.0
        least = supplier.capacity if supplier.price > supplier.unit_cost else least
        supplier.made = min(max(supplier.load, least), most)


@step
def find_switch(tableau: Tableau, source: int, target: int) -> None:
    here, there, member = tableau.cost[source], tableau.cost[target], tableau.member[source]
    best, via = np.inf, np.uint32(0)
    for slot in range(tableau.suppliers[source].count):
        customer = member[slot]
        extra = there[customer] - here[customer]
        via = customer if extra < best else via
        best = extra if extra < best else best
    tableau.switch[source, target], tableau.via[source, target] = best, via


@step
def find_slot(tableau: Tableau, index: int, customer: int) -> int:
    member, slot = tableau.member[index], tableau.suppliers[index].count - 1
    while slot >= 0 and member[slot] != customer:
        slot -= 1
    return slot


@step
def move_customer(tableau: Tableau, size: int, source: int, target: int, amount: float) -> None:
    customer = signed(tableau.via[source, target])
    giver, taker = tableau.suppliers[source], tableau.suppliers[target]
    slot = find_slot(tableau, source, customer)
    if tableau.amount[source, slot] > amount * WHOLE_SHIPMENT:
        tableau.amount[source, slot] -= amount
    else:
        amount = tableau.amount[source, slot]
        giver.count -= 1
        tableau.member[source, slot] = tableau.member[source, giver.count]
        tableau.amount[source, slot] = tableau.amount[source, giver.count]
        for other in range(size):
            if tableau.via[source, other] == customer and other != source:
                find_switch(tableau, source, other)
    giver.load = giver.load - amount if giver.count else 0.0
    taker.load += amount
    slot = find_slot(tableau, target, customer)
    if slot >= 0:
        tableau.amount[target, slot] += amount
        return
    tableau.member[target, taker.count], tableau.amount[target, taker.count] = customer, amount
    taker.count += 1
    if taker.fresh:
        for other in range(size):
            extra = tableau.cost[other, customer] - tableau.cost[target, customer]
            if extra < tableau.switch[target, other]:
                tableau.switch[target, other], tableau.via[target, other] = extra, customer


@step
def shortest_path(tableau: Tableau, size: int, source: int) -> int:
    """Dijkstra to the pool or a supplier that lacks load. Raises prices; returns that node, or -1."""
    suppliers, distance, previous, settled = (
        tableau.suppliers,
        tableau.distance,
        tableau.previous,
        tableau.settled,
    )
    highest = LEAST_PRICE
    for node in range(size + 1):
        distance[node], settled[node], highest = np.inf, False, max(highest, suppliers[node].price)
    node, reached = source, 0.0
    distance[node] = 0.0
    while True:
        settled[node] = True
        here = suppliers[node]
        nearest, least = -1, np.inf
        if node < size:
            if not here.fresh:
                for other in range(size):
                    find_switch(tableau, node, other)
                here.fresh = 1
            if here.made < here.capacity and not settled[size]:
                length = (here.unit_cost if here.made >= here.min_output else 0.0) - here.price
                if reached + length < distance[size]:
                    distance[size], previous[size] = reached + length, node
            if not settled[size] and distance[size] < least:
                nearest, least = size, distance[size]
        toll = TOLL * (highest + reached)
        for other in range(size):
            if settled[other]:
                continue
            there = suppliers[other]
            if node < size:
                length = tableau.switch[node, other] + (there.price - here.price) + toll
            elif there.made > 0:
                length = there.price - (there.unit_cost if there.made > there.min_output else 0.0)
            else:
                length = np.inf
            if reached + length < distance[other]:
                distance[other], previous[other] = reached + length, node
            if distance[other] < least:
                nearest, least = other, distance[other]
        if nearest < 0:
            return -1
        node, reached = nearest, max(least, reached)
        if node == size or suppliers[node].load < suppliers[node].made * (1 - DUST):
            break
    shift = reached if source == size else 0.0  # keeps the pool's price at 0
    for other in range(size):
        suppliers[other].price += (reached - distance[other] if settled[other] else 0.0) - shift
    return node


@step
def augment(tableau: Tableau, size: int, source: int, sink: int) -> None:
    suppliers = tableau.suppliers
    amount = suppliers[source].load - suppliers[source].made if source < size else np.inf
    if sink < size:
        amount = min(amount, suppliers[sink].made - suppliers[sink].load)
    node, goal = sink, 0.0
    changed = suppliers[size]  # the supplier whose output changes, if the path meets the pool
    while node != source:
        before = tableau.previous[node]
        if node == size:
            changed = suppliers[before]
            goal = changed.capacity if changed.made >= changed.min_output else changed.min_output
            amount = min(amount, goal - changed.made)
        elif before == size:
            changed = suppliers[node]
            goal = changed.min_output if changed.made > changed.min_output else 0.0
            amount = min(amount, changed.made - goal)
        else:
            slot = find_slot(tableau, before, signed(tableau.via[before, node]))
            amount = min(amount, tableau.amount[before, slot])
        node = before
    if amount >= abs(goal - changed.made):
        changed.made = goal
    else:
        changed.made += amount if sink == size else -amount
    node = sink
    while node != source:
        before = tableau.previous[node]
        if node < size and before < size:
            move_customer(tableau, size, before, node, amount)
        node = before


@kernel
def solve_transport(tableau: Tableau, size: int, quantity: Array) -> int:
    """Route over the first `size` suppliers. Returns the number of paths, or -1 if demand cannot be met."""
    clear_suppliers(tableau, size)
    if not assign_customers(tableau, size, quantity):
        return -1
    set_outputs(tableau, size)
    paths = 0
    for overloaded in (True, False):
        for index in range(size):
            supplier = tableau.suppliers[index]
            source = index if overloaded else size
            while (
                supplier.load > supplier.made * (1 + DUST)
                if overloaded
                else supplier.load < supplier.made * (1 - DUST)
            ):
                sink = shortest_path(tableau, size, source)
                if sink < 0:
                    return -1
                augment(tableau, size, source, sink)
                paths += 1
    return paths
