"""What holds for every test: seeded examples, default signal settings, and a time-out.

Property tests draw the same examples on every run. HYPOTHESIS_PROFILE=wide draws more of them, and
HYPOTHESIS_PROFILE=thorough many fresh ones.
"""

import faulthandler
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", max_examples=40, derandomize=True, **_COMMON)
settings.register_profile("wide", max_examples=120, derandomize=True, **_COMMON)
settings.register_profile("thorough", max_examples=3000, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))

_STDERR = pytest.StashKey[int]()


def pytest_configure(config):
    # While a test runs, its standard error is captured.
    config.stash[_STDERR] = os.dup(2)
    config.add_cleanup(lambda: os.close(config.stash[_STDERR]))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    """Gives each test, and so its child processes, the signal settings of a terminal's job.

    A script's background job inherits SIGINT and SIGQUIT as ignored, and nohup's SIGHUP.
    """
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGCHLD", "SIGXCPU", "SIGUSR1", "SIGUSR2"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_SETMASK, ())


@pytest.hookimpl(tryfirst=True)
def pytest_timeout_set_timer(item, settings):
    """Ends the process, with a traceback, if a test outlasts its time-out by a fifth.

    pytest-timeout fails a test from a signal handler, which cannot run during a compiled call.
    """
    faulthandler.dump_traceback_later(
        1.2 * settings.timeout, exit=True, file=item.config.stash[_STDERR]
    )


@pytest.hookimpl(tryfirst=True)
def pytest_timeout_cancel_timer():
    faulthandler.cancel_dump_traceback_later()
