"""The keys of a test file that can be typed into a form, and the way back from form to file."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import getitem
from typing import Any

from daq.quantities import Quantity
from daq.setup.settings import set_key
from dashboard.page import Node, Visit
from dashboard.views.elements import field

_MEASURE = re.compile(r"([-+]?[\d.,]+) (\S.*)")
_TRUTHS = {"yes": True, "no": False}
_ON_WHILE_STATED = ("corrections.membrane.", "corrections.filter_paper.")


@dataclass(frozen=True)
class Entry:
    key: str
    label: str
    quantity: Quantity = Quantity.NUMBER  # whose display unit a bare number is given
    choices: tuple[str, ...] = ()
    example: str | None = None

    def text(self, table: Mapping[str, Any]) -> str:
        value: Any = table
        for step in self.key.split("."):
            if isinstance(value, list):
                value = {str(number): item for number, item in enumerate(value, 1)}
            value = value.get(step) if isinstance(value, Mapping) else None
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "" if value is None else str(value)

    def of_stage(self, number: int) -> "Entry":
        return replace(self, key=f"stages.{number}.{self.key}")

    def value(self, text: str) -> str | bool | None:
        return _TRUTHS[text] if text in _TRUTHS and text in self.choices else text or None

    def change(self, text: str) -> tuple[str, str | bool | None]:
        """The key to set, and its value. Emptying a correction's field removes all of it."""
        if not text and self.key.startswith(_ON_WHILE_STATED):
            return self.key.rpartition(".")[0], None
        return self.key, self.value(text)

    def write(self, table: dict[str, Any], text: str) -> None:
        """Tables that this empties go too. Any other stays: it may turn a correction on."""
        key, value = self.change(text)
        set_key(table, key, value)
        while (key := key.rpartition(".")[0]) and not reduce(getitem, key.split("."), table):
            set_key(table, key, None)

    def field(self, table: Mapping[str, Any], visit: Visit, prefix: str = "") -> Node:
        text = self.text(table)
        choices = {"": "–"} | {c: c for c in (*self.choices, text) if c} if self.choices else None
        unit = self.quantity.shown_in(visit.units).symbol
        # Whoever changes "48 h" to 24 means hours.
        if (unit or self.key.endswith("rate")) and (written := _MEASURE.fullmatch(text)):
            text, unit = written.groups()
        return field(self.label, prefix + self.key, text, choices, unit, placeholder=self.example)


def fill(table: dict[str, Any], entries: Iterable[Entry], visit: Visit, prefix: str = "") -> None:
    """Writes into the table each entry that the form has. An empty one is taken out."""
    for entry in entries:
        if (name := prefix + entry.key) in visit.fields and visit[name] != entry.text(table):
            entry.write(table, visit[name])


_YES_NO = tuple(_TRUTHS)
LENGTH, STRESS, MASS, PERCENT = Quantity.LENGTH, Quantity.STRESS, Quantity.MASS, Quantity.PERCENT

SAMPLE = (
    Entry("sample.project", "Project"),
    Entry("sample.location", "Location", example="e.g. BH1"),
    Entry("sample.reference", "Sample", example="e.g. U3"),
    Entry("sample.depth", "Depth", Quantity.DEPTH),
)
MORE_SAMPLE = (
    Entry("sample.project_name", "Project name"),
    Entry("sample.client", "Client"),
    Entry("sample.type", "Sample type", example="e.g. U"),
    Entry("sample.id", "Sample ID"),
    Entry("sample.description", "Description"),
    Entry("sample.in_situ_stress", "In-situ σ′v", STRESS),
    Entry("sample.plasticity_index", "Plasticity index", PERCENT),
    Entry("set", "Set, if not by sample"),
    Entry("operator", "Operator"),
    Entry("remarks", "Remarks"),
)
SPECIMEN = (
    Entry("specimen.height", "Height", LENGTH),
    Entry("specimen.diameter", "Diameter", LENGTH),
    Entry("specimen.width", "Width", LENGTH),
    Entry("specimen.mass", "Mass", MASS),
    Entry("specimen.water_content", "Water content", PERCENT),
    Entry("specimen.particle_density", "Particle density", example="e.g. 2.65"),
    Entry("specimen.dry_mass", "Dry mass", MASS),
    Entry("specimen.void_ratio", "Void ratio"),
    Entry("specimen.reference", "Specimen reference"),
    Entry("specimen.condition", "Condition", choices=("undisturbed", "remoulded")),
    Entry("specimen.drainage", "Drainage", choices=("double", "single")),
    Entry("specimen.side_drains", "Side drains", choices=_YES_NO),
    Entry("specimen.vane_ends", "Vane ends shearing", choices=("both", "one")),
    Entry("specimen.particle_density_assumed", "Density assumed", choices=_YES_NO),
)
AFTERWARDS = (
    Entry("specimen.final_mass", "Final mass", MASS),
    Entry("specimen.final_water_content", "Final water content", PERCENT),
    Entry("specimen.consolidated_height", "Consolidated height", LENGTH),
    Entry("specimen.consolidated_area", "Consolidated area", Quantity.AREA),
    Entry("review.cohesionless", "Envelope through the origin", choices=_YES_NO),
)
METHOD = (
    Entry("standard", "Standard", choices=("astm", "iso", "bs", "is")),
    Entry("failure.criterion", "Failure criterion", choices=("peak", "stress-ratio", "strain")),
    Entry("failure.strain_limit", "Strain limit", PERCENT),
    Entry("failure.displacement_limit", "Displacement limit", LENGTH),
    Entry("corrections.area", "Area correction", choices=("cylinder", "barrel", "none")),
    Entry("corrections.membrane.thickness", "Membrane thickness", LENGTH),
    Entry("corrections.filter_paper.coverage", "Filter paper cover", PERCENT),
    Entry("corrections.ram.friction", "Ram friction", Quantity.FORCE),
    Entry("corrections.compliance", "Compliance", Quantity.COMPLIANCE),
    Entry("corrections.box_area", "Box area correction", choices=(*_YES_NO, "is-2720")),
)
LOADS = (
    Entry("cell_pressure", "Cell pressure", STRESS),
    Entry("back_pressure", "Back pressure", STRESS),
    Entry("vertical_stress", "Vertical stress", STRESS),
    Entry("vertical_load", "Vertical load", Quantity.FORCE),
)
STAGE = (
    *LOADS,
    Entry("rate", "Rate", example="e.g. 0.5 mm/min"),
    Entry("until.end_of_primary", "Until end of primary", choices=_YES_NO),
    Entry("until.b_value", "Until B reaches", example="e.g. 0.95"),
    Entry("until.strain", "Until strain", PERCENT),
    Entry("until.displacement", "Until displacement", LENGTH),
    Entry("until.rotation", "Until rotation", Quantity.ANGLE),
    Entry("until.drop", "Until a drop of", PERCENT),
    Entry("until.time", "Until time", Quantity.TIME),
    Entry("drainage", "Drainage valve", choices=("open", "closed")),
    Entry("name", "Name"),
    Entry("prompt", "Ask the operator"),
)
