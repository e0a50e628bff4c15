import pytest

from tests.aem.files.documents import BRIDGE, DECK, RECORD


@pytest.fixture
def folder(tmp_path):
    """Holds bridge.toml with its record, and deck.toml."""
    (tmp_path / "my records").mkdir()
    for name, text in {"bridge.toml": BRIDGE, "deck.toml": DECK, "my records/east.csv": RECORD}.items():
        (tmp_path / name).write_text(text)
    return tmp_path
