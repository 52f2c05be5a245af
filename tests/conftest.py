"""A bare `pytest` runs on every core. Named tests, and the benchmarks, run in one process."""

import pytest

_MOST_WORKERS = 8  # More would wait for the slowest file.


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    whole_suite = config.args_source == pytest.Config.ArgsSource.TESTPATHS
    is_worker = hasattr(config, "workerinput")
    if whole_suite and not is_worker and getattr(config.option, "numprocesses", 0) is None:
        # The tests of a file share fixtures that take long to build.
        config.option.dist = "loadfile"
        config.option.numprocesses = "auto"
        config.option.maxprocesses = _MOST_WORKERS
