"""The objectives that users can name."""

from ..model.outline import Outline
from .base import Objective
from .cpm import ConstantPotts
from .modularity import Modularity
from .signed import AsymmetricSignedModularity, SignedModularity

MODULARITY = Modularity()
SIGNED_MODULARITY = SignedModularity()

OBJECTIVES: dict[str, Objective] = {
    objective.name: objective
    for objective in (MODULARITY, ConstantPotts(), SIGNED_MODULARITY, AsymmetricSignedModularity())
}


def default_objective(graph: Outline) -> Objective:
    """Choose the score for a partition that does not say what it was found with."""
    if MODULARITY.refusal(graph) and not SIGNED_MODULARITY.refusal(graph):
        return SIGNED_MODULARITY
    return MODULARITY
