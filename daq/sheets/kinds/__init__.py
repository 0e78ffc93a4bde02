"""The kinds of worksheet. To add one, write a module that defines `KIND`, and list it here.

`items`, `weighing` and `plasticity` are not kinds, but what the kinds share.
"""

from daq.errors import NotFoundError
from daq.setup.tables import suggest
from daq.sheets.kind import Kind
from daq.sheets.kinds import (
    atterberg,
    classification,
    compaction,
    density,
    grading,
    permeability,
    settlement,
    vane,
    water_content,
)

KINDS = {
    kind.name: kind
    for kind in (
        water_content.KIND,
        density.KIND,
        atterberg.KIND,
        grading.KIND,
        classification.KIND,
        compaction.KIND,
        permeability.KIND,
        vane.KIND,
        settlement.KIND,
    )
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise NotFoundError(f'There is no kind of worksheet "{name}". {suggest(name, KINDS)}')
    return KINDS[name]
