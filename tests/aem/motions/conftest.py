import pytest

import aem


@pytest.fixture
def read(tmp_path):
    def read(content, name="record", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return aem.Motion(file=tmp_path / name, **options)

    return read
