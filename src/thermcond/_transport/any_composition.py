"""A blend's transport model for states that bring their own composition."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._basics.types import Floats
from .._kernel import kernel
from .._thermo.substance import Substance
from .._thermo.terms import residual_energy, residual_equation
from . import blend_uncertainty
from .assembly import Crossover, KernelModel, Model, Region, own_crossovers
from .parts import Component, Form


class AnyComposition(NamedTuple):
    """See MixtureModel in fluid.pxi. The last field is for the Python layer."""

    model: KernelModel
    crossovers: list[Crossover]
    Z_by_group: Floats
    own_uncertainties: Floats
    described: Model


def any_composition(
    blend: Substance, components: Sequence[Component], form: Form, model: KernelModel, described: Model
) -> AnyComposition:
    groups = [kernel.Helmholtz(residual_equation([group], blend.x)) for group in blend.groups or ()]
    regions = [Region(**region) for region in blend_uncertainty.least_regions(components)] if model.regions else []
    return AnyComposition(
        model=model._replace(regions=regions),
        crossovers=own_crossovers(components, form),
        Z_by_group=np.array([residual_energy(group, np.ones(1), np.ones(1))[1, 0] for group in groups]),
        own_uncertainties=np.array(blend_uncertainty.own_figures(components, form.sections)),
        described=described,
    )
