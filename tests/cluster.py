import pytest

from tests.support import require_module


@pytest.fixture(scope="module")
def scheduler():
    """The address of a Dask cluster on this machine, with one worker process of two threads."""
    require_module("distributed")
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        yield cluster.scheduler_address
