import pytest


@pytest.fixture(scope="module")
def scenes(build):
    return build("programs/scenes.c", flags=["-pthread"])


@pytest.fixture
def record(mupirun, tmp_path):
    """record(program, *arguments, ...) gives the path of the recording, and the Run."""

    def record_run(*job, options=(), name="job.rec", **keywords):
        path = tmp_path / name
        return path, mupirun(*job, options=["--record", path, *options], **keywords)

    return record_run
