import shutil

import numba
import pytest

from mesa_evac.kernels import jit

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def scaled(x):
    return x * 1234567


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Uses a kernel as a new process would, and tells how many of its two signatures were compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "_digest", lambda module: "kernels")

    def use():
        kernel = jit.kernel(scaled)
        assert (kernel(2), kernel(0.5)) == (2469134, 617283.5)
        return len(kernel.stats.cache_misses)

    assert use() == 2
    return use


DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "text": lambda content: b"<<<<<<< conflicted copy\n" * 9,
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_built_again_and_then_used(start, tmp_path, suffix, damage):
    for file in tmp_path.rglob(f"*.{suffix}"):
        file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert (start(), start()) == (2, 0)


def test_machine_code_with_a_wrong_constant_is_not_run(start, tmp_path):
    file = next(tmp_path.rglob("*.1.nbc"))
    right, wrong = (number.to_bytes(4, "little") for number in (1234567, 1234568))
    if right not in file.read_bytes():
        pytest.skip("this processor's code holds the constant in another form")
    file.write_bytes(file.read_bytes().replace(right, wrong))
    assert start() == 1


def test_whole_code_for_another_signature_is_not_run(start, tmp_path):
    first = next(tmp_path.rglob("*.1.nbc"))
    for_integers = first.read_bytes()
    next(tmp_path.rglob("*.nbi")).unlink()
    jit.kernel(scaled)(0.5)  # the new index gives the first file to floats
    first.write_bytes(for_integers)
    assert start() == 2


def test_a_cache_that_cannot_be_written_only_costs_time(start, tmp_path):
    index = next(tmp_path.rglob("*.nbi"))
    shutil.rmtree(index.parent)
    index.mkdir(parents=True)
    assert start() == 2
