"""Faults of the kernel cache, on a kernel small enough to compile many times."""

import errno
import sys
from types import ModuleType

import pytest

from aem._compiled import cache
from aem._compiled.kernels import fast_kernel

SOURCE = """
from aem._compiled.kernels import fast_kernel

@fast_kernel
def triple(x):
    if x < 0:
        raise ValueError("is negative")
    return 3 * x
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_cache_root", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def start(root, tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it."""
    module, file = ModuleType("aem.tiny"), tmp_path / "tiny.py"
    module.__file__ = str(file)
    file.write_text(SOURCE)
    monkeypatch.setitem(sys.modules, module.__name__, module)

    def kernel():
        exec(compile(SOURCE, file, "exec"), vars(module))
        return module.triple

    return kernel


def comes_from_the_cache(kernel):
    assert kernel(14) == 42
    return bool(kernel.stats.cache_hits)


def one_bit_flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("spoil", [lambda data: b"", lambda data: data[:-40], one_bit_flipped])
def test_a_damaged_file_is_compiled_again_and_mended(pattern, spoil, start, root):
    assert not comes_from_the_cache(start())
    (file,) = root.rglob(pattern)
    file.write_bytes(spoil(file.read_bytes()))
    assert not comes_from_the_cache(start())
    assert comes_from_the_cache(start())


def test_a_full_disk_is_done_without(start, root, monkeypatch):
    def full(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert not comes_from_the_cache(start())
    assert not [file for file in root.rglob("*") if file.is_file()]


def test_no_other_folder_stands_in_for_one_that_cannot_be_made(start, root, tmp_path):
    root.write_text("a file in the folder's place")
    assert not comes_from_the_cache(start())
    assert not list(tmp_path.rglob("*.nbc"))


def test_the_code_of_another_signature_is_never_run(start, root):
    kernel = start()
    assert (kernel(14), kernel(0.5)) == (42, 1.5)
    for_integers, for_floats = sorted(root.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert start()(0.5) == 1.5


def test_unlike_processors_share_no_file(start, root, monkeypatch):
    for name, known in (("one", False), ("other", False), ("one", True), ("other", True)):
        monkeypatch.setattr(cache, "processor", lambda name=name: name)
        assert comes_from_the_cache(start()) == known
    assert len(list(root.rglob("*.nbi"))) == 2


def test_a_kernel_that_is_never_called_touches_no_disk(start, root):
    start()
    assert not root.exists()


def test_a_loaded_kernel_raises_its_errors_and_serves_a_new_caller(start):
    start()(14)
    triple = start()
    assert comes_from_the_cache(triple)
    with pytest.raises(ValueError, match="is negative"):
        triple(-1)
    assert fast_kernel(lambda x: triple(x) + 1)(14) == 43
