import pytest
from installed import run


@pytest.fixture(scope="session")
def build(binary):
    folder = binary.parents[1]
    if not (folder / "cmake_install.cmake").exists():
        pytest.skip("the binary is not in a build folder")
    return folder


@pytest.fixture(scope="session")
def prefix(build, tmp_path_factory):
    """Moved after installing, so that no path of the first place can serve."""
    folder = tmp_path_factory.mktemp("install")
    for component in ("runtime", "development"):
        run("cmake", "--install", build, "--prefix", folder / "first", "--component", component)
    return (folder / "first").rename(folder / "moved")
