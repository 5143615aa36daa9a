"""Runs a Python file on Linux under the rules of Windows: `python -X warn_default_encoding THIS FILE`.

What only POSIX has is hidden, an open file can be neither replaced nor deleted, some file names are
refused, and Halieus may not open text in the default encoding.
"""

import errno
import os
import re
import runpy
import signal
import sys
import warnings
from contextlib import suppress
from pathlib import Path

MODULES = "fcntl grp pty pwd readline resource syslog termios tty"
OF_OS = """chown fchmod fchown fork forkpty getegid geteuid getgid getloadavg getpgid getpriority getuid
    killpg mkfifo nice pread pwrite register_at_fork sched_getaffinity setpgid setsid statvfs sysconf uname
    wait wait4 O_DIRECTORY O_NOFOLLOW O_NONBLOCK"""
OF_SIGNAL = """SIGALRM SIGCHLD SIGCONT SIGHUP SIGKILL SIGPIPE SIGQUIT SIGSTOP SIGUSR1 SIGUSR2 SIGXCPU alarm
    pause pthread_kill pthread_sigmask setitimer"""
FORBIDDEN_NAME = re.compile(r'[<>:"|?*\\]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)


def open_files():
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            yield descriptor.readlink()


def refuse_as_windows_would(event, arguments):
    if event in ("os.rename", "os.remove"):
        names = arguments[: 2 if event == "os.rename" else 1]
        if {Path(os.fsdecode(name)).resolve() for name in names} & set(open_files()):
            raise PermissionError(errno.EACCES, "Access is denied")
    if event == "os.rename" or (event == "open" and arguments[2] & os.O_CREAT):
        name = arguments[event == "os.rename"]
        if not isinstance(name, int) and FORBIDDEN_NAME.search(Path(os.fsdecode(name)).name):
            raise OSError(errno.EINVAL, "Invalid argument")


def hide_posix():
    # On Linux these two ask the system what it is as they load. They have other ways on Windows.
    import numba  # noqa: F401
    import pandas  # noqa: F401

    sys.modules.update(dict.fromkeys(MODULES.split()))
    for module, names in ((os, OF_OS), (signal, OF_SIGNAL)):
        for name in names.split():
            delattr(module, name)
    sys.addaudithook(refuse_as_windows_would)
    warnings.filterwarnings("error", category=EncodingWarning, module="simengine|halieus|fisheryapp")


if __name__ == "__main__":
    hide_posix()
    runpy.run_path(sys.argv[1])
