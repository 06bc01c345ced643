"""The model of a case with single sourcing."""

from dataclasses import dataclass

from ..model import Model
from .groups import Groups, groups_of
from .packing.building import Packing, packing_of


@dataclass(frozen=True)
class SourcedModel(Model):
    groups: Groups
    packing: Packing | None


def with_sourcing(model: Model) -> Model:
    """The same model if no group has two plants to choose from."""
    if (model.form.sourcing == "split").all():
        return model
    groups = groups_of(model.form)
    if len(groups.group) == len(groups.first):
        return model
    return SourcedModel(**vars(model), groups=groups, packing=packing_of(model.form, groups, model.rules))
