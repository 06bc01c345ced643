"""A transport problem with few suppliers and many customers, by successive shortest paths.

Every customer always buys where `cost + price` is least. Prices rise until each supplier's load is what
it wants to make at its price. Paths run over suppliers alone, along the cheapest transfer of a customer
from one to the next, so a path costs suppliers squared whatever the number of customers. Any starting
prices are right, and good ones make it quick.
"""

from typing import NamedTuple

import numpy as np

from .jit import kernel, signed, step
from .network import Array, fields
from .simd import WIDTH, full, load, store, where

# The node after the last supplier is the pool, through which suppliers make more or less.
SUPPLIER = fields("count fresh", "capacity min_output unit_cost price made load")
DUST = 1e-12  # relative: what rounding leaves when fractions sum to a capacity
# Each transfer costs this share of the highest price, so that of equal paths the one with the fewest wins.
# Otherwise a large amount can be sent, a sliver at a time, through a supplier that only hands it on.
TOLL = 4e-15


class Table(NamedTuple):
    suppliers: Array
    cost: Array  # [supplier, customer]; infinite with no lane
    member: Array  # [supplier, slot]: the customers that it serves
    amount: Array  # [supplier, slot]
    transfer: Array  # [from, to]: the least extra cost of moving a unit
    via: Array  # [from, to]: the customer that gives it
    price: Array  # [customer]
    cheapest: Array  # [customer]
    distance: Array  # [node]
    previous: Array
    settled: Array


def new_table(suppliers: int, customers: int) -> Table:
    nodes, customers = suppliers + 1, customers + WIDTH
    return Table(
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
def price_customers(table: Table, size: int, customers: int) -> None:
    stride = table.cost.shape[1]
    for customer in range(0, customers, WIDTH):
        price, cheapest = full(np.inf), full(0.0)
        for index in range(size):
            offered = load(table.cost, index * stride + customer) + table.suppliers[index].price
            better = price > offered
            price, cheapest = where(better, offered, price), where(better, index, cheapest)
        store(table.price, customer, price)
        store(table.cheapest, customer, cheapest)


@step
def assign_customers(table: Table, size: int, quantity: Array) -> bool:
    for index in range(size):
        supplier = table.suppliers[index]
        supplier.count, supplier.fresh, supplier.load = 0, 0, 0.0
        floor = supplier.unit_cost if supplier.min_output == 0 else 0.0
        if abs(supplier.price - supplier.unit_cost) <= 1e-10 * supplier.unit_cost:
            supplier.price = supplier.unit_cost
        supplier.price = max(supplier.price, floor)
    price_customers(table, size, len(quantity))
    for customer in range(len(quantity)):
        if quantity[customer] > 0:
            if table.price[customer] == np.inf:
                return False
            index = int(table.cheapest[customer])
            supplier = table.suppliers[index]
            table.member[index, supplier.count] = customer
            table.amount[index, supplier.count] = quantity[customer]
            supplier.count += 1
            supplier.load += quantity[customer]
    for index in range(size):
        supplier = table.suppliers[index]
        most = supplier.capacity if supplier.price >= supplier.unit_cost else supplier.min_output
        least = supplier.min_output if supplier.price > 0 else 0.0
        least = supplier.capacity if supplier.price > supplier.unit_cost else least
        supplier.made = min(max(supplier.load, least), most)
    return True


@step
def find_transfer(table: Table, source: int, target: int) -> None:
    here, there, member = table.cost[source], table.cost[target], table.member[source]
    best, via = np.inf, np.uint32(0)
    for slot in range(table.suppliers[source].count):
        customer = member[slot]
        extra = there[customer] - here[customer]
        via = customer if extra < best else via
        best = extra if extra < best else best
    table.transfer[source, target], table.via[source, target] = best, via


@step
def find_slot(table: Table, index: int, customer: int) -> int:
    member, slot = table.member[index], table.suppliers[index].count - 1
    while slot >= 0 and member[slot] != customer:
        slot -= 1
    return slot


@step
def move_customer(table: Table, size: int, source: int, target: int, amount: float) -> None:
    customer = signed(table.via[source, target])
    giver, taker = table.suppliers[source], table.suppliers[target]
    slot = find_slot(table, source, customer)
    if table.amount[source, slot] > amount * (1 + DUST / 16):
        table.amount[source, slot] -= amount
    else:
        amount = table.amount[source, slot]
        giver.count -= 1
        table.member[source, slot] = table.member[source, giver.count]
        table.amount[source, slot] = table.amount[source, giver.count]
        for other in range(size):
            if table.via[source, other] == customer and other != source:
                find_transfer(table, source, other)
    giver.load = giver.load - amount if giver.count else 0.0
    taker.load += amount
    slot = find_slot(table, target, customer)
    if slot >= 0:
        table.amount[target, slot] += amount
        return
    table.member[target, taker.count], table.amount[target, taker.count] = customer, amount
    taker.count += 1
    if taker.fresh:
        for other in range(size):
            extra = table.cost[other, customer] - table.cost[target, customer]
            if extra < table.transfer[target, other]:
                table.transfer[target, other], table.via[target, other] = extra, customer


@step
def shortest_path(table: Table, size: int, source: int) -> int:
    """Dijkstra to the pool or a supplier that lacks load. Raises prices; returns that node, or -1."""
    suppliers, distance, previous, settled = table.suppliers, table.distance, table.previous, table.settled
    highest = 1e-200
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
                    find_transfer(table, node, other)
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
                length = table.transfer[node, other] + (there.price - here.price) + toll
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
def augment(table: Table, size: int, source: int, sink: int) -> None:
    suppliers = table.suppliers
    amount = suppliers[source].load - suppliers[source].made if source < size else np.inf
    if sink < size:
        amount = min(amount, suppliers[sink].made - suppliers[sink].load)
    node, goal = sink, 0.0
    changed = suppliers[size]  # the supplier whose output changes, if the path meets the pool
    while node != source:
        before = table.previous[node]
        if node == size:
            changed = suppliers[before]
            goal = changed.capacity if changed.made >= changed.min_output else changed.min_output
            amount = min(amount, goal - changed.made)
        elif before == size:
            changed = suppliers[node]
            goal = changed.min_output if changed.made > changed.min_output else 0.0
            amount = min(amount, changed.made - goal)
        else:
            slot = find_slot(table, before, signed(table.via[before, node]))
            amount = min(amount, table.amount[before, slot])
        node = before
    if amount >= abs(goal - changed.made):
        changed.made = goal
    else:
        changed.made += amount if sink == size else -amount
    node = sink
    while node != source:
        before = table.previous[node]
        if node < size and before < size:
            move_customer(table, size, before, node, amount)
        node = before


@kernel
def solve_transport(table: Table, size: int, quantity: Array) -> int:
    """Route over the first `size` suppliers. Returns the number of paths, or -1 if demand cannot be met."""
    if not assign_customers(table, size, quantity):
        return -1
    paths = 0
    for overloaded in (True, False):
        for index in range(size):
            supplier = table.suppliers[index]
            source = index if overloaded else size
            while (
                supplier.load > supplier.made * (1 + DUST)
                if overloaded
                else supplier.load < supplier.made * (1 - DUST)
            ):
                sink = shortest_path(table, size, source)
                if sink < 0:
                    return -1
                augment(table, size, source, sink)
                paths += 1
    return paths
