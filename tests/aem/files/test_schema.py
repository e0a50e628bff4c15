"""The JSON Schema accepts what the loader accepts, and catches slips in keys and ranges."""

import json
import tomllib

import pytest
from jsonschema import Draft7Validator

import aem
from aem import examples
from aem._base.spec import as_table
from aem._files.overrides import override
from aem._files.schema import model_schema
from tests.aem.files.documents import BRIDGE, DECK

SCHEMA = json.loads(json.dumps(model_schema()))
VALIDATOR = Draft7Validator(SCHEMA)


def test_it_is_a_schema_with_units_defaults_and_notes():
    Draft7Validator.check_schema(SCHEMA)
    assert SCHEMA["definitions"]["law-concrete"]["properties"]["density_kg_m3"]["default"] == 2400
    assert SCHEMA["definitions"]["kind-column"]["properties"]["height_mm"]["description"].startswith("From the top")


@pytest.mark.parametrize("name", examples.paths())
def test_every_example_fits(name):
    VALIDATOR.validate(tomllib.loads(examples.paths()[name].read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ["bridge.toml", "deck.toml"])
def test_a_file_fits_as_written_and_with_its_defaults(folder, name):
    VALIDATOR.validate(tomllib.loads((folder / name).read_text()))
    file = aem.load_model(folder / name)
    VALIDATOR.validate({file.structure.kind: as_table(file.structure), "stages": list(map(as_table, file.stages))})


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        (BRIDGE, "bridge.span", 6000),
        (BRIDGE, "bridge.span_mm", -1),
        (BRIDGE, "bridge.pier.concrete.fc_MPa", 30e6),
        (BRIDGE, "bridge.pier.concrete.density_kg_m3", 4e4),
        (BRIDGE, "materials.steel", {"fy_MPa": 400}),
        (BRIDGE, "stages[0].kind", "earthquake"),
        (BRIDGE, "format_version", 4),
        (DECK, "stages[0].after_collapse", "go on"),
        (DECK, "model.bearings[0].point_mm", [1, 2, 3]),
        (DECK, "model.regions", []),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_slip_does_not_fit(text, key, value):
    assert not VALIDATOR.is_valid(override(tomllib.loads(text), key, value))
