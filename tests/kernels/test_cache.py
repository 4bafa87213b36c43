import importlib.util
import logging
import pickle
import shutil
import sys

import numba
import pytest
from numba.core import caching

from flowbss.kernels import cache, compiler

SOURCE = """
from flowbss.kernels.compiler import kernel

@kernel
def double(x):
    return x + x
"""


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Gives the same kernel anew at each call, as a later run would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "doubling.py").write_text(SOURCE)

    def load():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        return module.double

    return load


def comes_from_the_cache(double):
    assert double(1.25) == 2.5
    return bool(double.stats.cache_hits)


def with_wrong_machine_code(data):
    checksum, entry = pickle.loads(data)
    return pickle.dumps((checksum, entry[:200] + bytes(400) + entry[600:]))


@pytest.mark.parametrize(
    ("files", "damage"),
    [("*.nbi", lambda _: b""), ("*.nbc", lambda data: data[:100]), ("*.nbc", with_wrong_machine_code)],
)
def test_a_damaged_cache_is_compiled_again_and_mended(fresh_kernel, tmp_path, files, damage):
    assert not comes_from_the_cache(fresh_kernel())
    (path,) = tmp_path.rglob(files)
    path.write_bytes(damage(path.read_bytes()))
    assert not comes_from_the_cache(fresh_kernel())
    assert comes_from_the_cache(fresh_kernel())


def test_code_that_a_racing_process_filed_under_another_signature_is_not_run(fresh_kernel, tmp_path):
    double = fresh_kernel()
    double(1.25), double(1)
    for_floats, for_integers = sorted(tmp_path.rglob("*.nbc"))
    shutil.copy(for_integers, for_floats)
    assert not comes_from_the_cache(fresh_kernel())


def test_a_kernel_is_compiled_again_when_one_that_it_imports_has_changed(fresh_kernel, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "cache.py"))
    monkeypatch.setattr(cache, "_fingerprint", cache._fingerprint.__wrapped__)
    for text, cached in (("one", False), ("one", True), ("two", False)):
        (tmp_path / "compiler.py").write_text(text)
        assert comes_from_the_cache(fresh_kernel()) == cached


def refuse(*_):
    raise OSError(28, "No space left on device")


def test_a_full_disk_does_not_stop_a_kernel(fresh_kernel, monkeypatch):
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", refuse)
    assert fresh_kernel()(1.25) == 2.5


def test_with_nowhere_to_cache_a_kernel_runs_and_the_cure_is_named_once(fresh_kernel, monkeypatch, caplog):
    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    compiler._report_missing_cache.cache_clear()
    with caplog.at_level(logging.INFO, "flowbss"):
        assert [fresh_kernel()(1.25) for _ in range(2)] == [2.5, 2.5]
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1


@pytest.mark.parametrize("compiled_before", [False, True])
def test_only_a_run_that_compiles_says_so_and_only_once(fresh_kernel, caplog, compiled_before):
    if compiled_before:
        fresh_kernel()(1.25), fresh_kernel()(1)
    cache._tell_of_compiling.cache_clear()
    caplog.clear()
    with caplog.at_level(logging.INFO, "flowbss_compiling"):
        fresh_kernel()(1.25), fresh_kernel()(1)
    assert ["only once" in each for each in caplog.messages] == [True] * (not compiled_before)
