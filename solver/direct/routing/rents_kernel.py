"""The least prices that support some shipments. Each has an entry in `supplier` and `customer`."""

import numpy as np

from ...common.arrays import ROUNDING, Array
from ...machine_code.jit import kernel


@kernel
def raise_rents(freight: Array, supplier: Array, customer: Array, lead: Array, rent: Array) -> None:
    """Until no customer would rather buy elsewhere. `lead` is room for [supplier, supplier].

    A shipment from i to j needs rent[k] >= rent[i] + freight[i, j] - freight[k, j]: longest paths.
    """
    size = len(rent)
    for rival in range(size):
        for own in range(size):
            lead[rival, own] = -np.inf
        for index in range(len(supplier)):
            own, served = supplier[index], customer[index]
            lead[rival, own] = max(lead[rival, own], freight[own, served] - freight[rival, served])
    for _ in range(size + 1):
        raised = False
        for rival in range(size):
            least = 0.0
            for own in range(size):
                least = max(least, rent[own] + lead[rival, own])
            if least > rent[rival] * (1 + ROUNDING):
                rent[rival], raised = least, True
        if not raised:
            break
