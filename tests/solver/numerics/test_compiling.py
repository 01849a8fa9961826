"""One cache for the nodes of a mixed cluster."""

import pytest

from nanopipe.solver.numerics import compiling


@pytest.fixture
def node(tmp_path, monkeypatch):
    """Gives the extensions that a node with this /proc/cpuinfo compiles for, and its key in the cache."""

    def forget():
        compiling._flags.cache_clear()
        compiling._toolchain.cache_clear()

    def with_processor(text):
        forget()
        if text is not None:
            (tmp_path / "cpuinfo").write_text(text)
        return [flag for flag in compiling._flags() if flag.startswith("-m")], compiling._toolchain()

    monkeypatch.setattr(compiling, "_PROCESSORS", tmp_path / "cpuinfo")
    yield with_processor
    forget()


def test_an_old_node_never_loads_the_kernels_of_a_new_one(node):
    unknown, arm = node(None), node("processor\t: 0\nFeatures\t: fp asimd\n")
    old, new = node("processor\t: 0\nflags\t\t: sse2 avx fma4\n"), node("processor\t: 0\nflags\t\t: sse2 fma avx2\n")
    assert unknown[0] == arm[0] == old[0] == []
    assert new[0] == ["-mavx2", "-mfma"]
    assert old[1] != new[1]
