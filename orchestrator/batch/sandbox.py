"""A child process that runs one call at a time and can be killed with all that it started.

A mesher or a solver can crash or hang inside compiled code. A process pool is no cure: it breaks as a whole
when one member dies, cannot stop a single task, and cannot be started from a Dask worker. Each sandbox
is instead a process group of its own, which also ends itself when its parent's pipe closes. On Windows the
group is a job object, which Python's library lacks; the names for it are those of Microsoft's winnt.h.
"""

import contextlib
import ctypes
import gc
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Sequence
from typing import IO, Any

from orchestrator.base.errors import Crash
from orchestrator.base.processes import ONE_THREAD, can_fork, ending

# glibc would hand each freed array back to the system and fault it in again, a tenth of a solve's time.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": "200000000", "MALLOC_MMAP_THRESHOLD_": "30000000"}
# With large pages, a short solve has a tenth of the page faults. Other systems ignore these names.
_LARGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", "MALLOC_TOP_PAD_": "16000000"}
_USERS_PATH = "HOLEBEAM_PYTHONPATH"
_START_LIMIT = 600.0  # seconds; imports from a busy network disk can be slow

_JOB_OBJECT_EXTENDED_LIMIT_INFORMATION = 9
_DIE_ON_UNHANDLED_EXCEPTION = 0x400  # or else a crashed solver waits for a click in a message box
_KILL_ON_JOB_CLOSE = 0x2000


class Sandbox:
    def __init__(self, preload: Sequence[str] = ()) -> None:
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the process
        self._process: _Fork | subprocess.Popen[bytes]
        if can_fork():
            self._process = _Fork(preload, self._stderr)
        else:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *preload],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._stderr,
                env=_environment(),
                **_leader_options(),
            )
        self._started = False
        self._killed = False

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def call(self, function: Callable[[Callable[[str], None]], Any], timeout: float) -> Any:
        """Return `function(stage)` as run in the child, where `stage` names what is about to run.

        An exception there is raised here. A crash or a timeout raises Crash and ends this sandbox.
        """
        if not self._started:
            self._exchange(None, _START_LIMIT)
            self._started = True
        return self._exchange(function, timeout)

    def _exchange(self, function: Any, timeout: float) -> Any:
        assert self._process.stdin
        assert self._process.stdout
        stage = "the worker"
        timer = threading.Timer(timeout, self.kill)
        timer.daemon = True
        timer.start()
        try:
            _send(self._process.stdin, function)
            while (message := pickle.load(self._process.stdout))[0] == "stage":
                stage = message[1]
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            if self._killed:
                raise Crash(f"{stage} timed out: it was stopped after {timeout:g} s") from None
            self.kill()
            self._stderr.seek(0)
            last_words = self._stderr.read().decode(errors="replace").strip().splitlines()[-1:]
            place = "the worker" if stage == "the worker" else f"the worker running {stage}"
            raise Crash(": ".join([f"{place} {ending(self._process.wait())}", *last_words])) from None
        finally:
            timer.cancel()
        if message[0] == "raise":
            raise message[1]
        return message[1]

    def kill(self) -> None:
        """End the process and what it started. Any thread may call this."""
        if not self._killed:
            self._killed = True
            _kill_group(self._process.pid)

    def close(self) -> None:
        self.kill()
        for file in (self._process.stdin, self._process.stdout, self._stderr):
            assert file
            with contextlib.suppress(OSError):
                file.close()
        self._process.wait()


class _Fork:
    """A copy of this process, which need not import anything again. It is used as a Popen is."""

    def __init__(self, preload: Sequence[str], stderr: IO[bytes]) -> None:
        (its_input, our_output), (our_input, its_output) = os.pipe(), os.pipe()
        # glibc read its variables long ago. -1 and -3 name the same settings in malloc.h.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(-1, int(_KEEP_MEMORY["MALLOC_TRIM_THRESHOLD_"]))
            mallopt(-3, int(_KEEP_MEMORY["MALLOC_MMAP_THRESHOLD_"]))
        sys.stdout.flush()
        gc.freeze()  # Or each search for garbage would copy the memory that the two share.
        self.pid = os.fork()
        if self.pid == 0:
            try:
                _leave_parent(its_input, its_output, stderr.fileno())
                _serve(preload)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)  # It must never go on with its parent's work.
        os.close(its_input)
        os.close(its_output)
        self.stdin, self.stdout = os.fdopen(our_output, "wb"), os.fdopen(our_input, "rb")
        self._status: int | None = None

    def poll(self) -> int | None:
        return self._ended(os.WNOHANG)

    def wait(self) -> int:
        return self._ended(0) or 0

    def _ended(self, options: int) -> int | None:
        if self._status is None:
            try:
                ended, status = os.waitpid(self.pid, options)
            except ChildProcessError:  # The command was started with SIGCHLD ignored, so no status is kept.
                ended, status = self.pid, 0
            if ended:
                self._status = os.waitstatus_to_exitcode(status)
        return self._status


def _leave_parent(*streams: int) -> None:
    """Make a fork like a new process: a group of its own, three open files, and no handler of signals."""
    os.setsid()
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    copies = [os.dup(stream) for stream in streams]  # One may have the number that another is to get.
    for standard, copy in enumerate(copies):
        os.dup2(copy, standard)
    for name in os.listdir("/proc/self/fd"):
        if int(name) >= len(streams):
            with contextlib.suppress(OSError):  # One was that of the listing itself.
                os.close(int(name))
    os.environ.update(_environment())


def _environment() -> dict[str, str]:
    """The child finds modules where this process does. Programs that it starts get the user's path."""
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), _USERS_PATH: os.getenv("PYTHONPATH", "")}
    return _KEEP_MEMORY | _LARGE_PAGES | os.environ | ONE_THREAD | paths


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def _serve(preload: Sequence[str]) -> None:
    _lead_group()
    os.environ["PYTHONPATH"] = os.environ.pop(_USERS_PATH)
    # On Windows, a library that loads looks at standard input, and waits for any thread that is reading it.
    # So the calls travel on a private copy.
    requests = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    # Libraries may print, so the answers travel on a private copy of standard output.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            _kill_group(os.getpid())

    gc.set_threshold(50_000)  # as in the command line, for quick imports
    for module in preload:
        importlib.import_module(module)
    threading.Thread(target=listen, daemon=True).start()
    while True:
        function = calls.get()
        try:
            answer = ("return", function and function(lambda stage: _send(answers, ("stage", stage))))
        except Exception as error:
            answer = ("raise", error)
        _send(answers, answer)


class _BasicLimits(ctypes.Structure):
    _fields_ = (
        ("PerProcessUserTimeLimit", ctypes.c_int64),
        ("PerJobUserTimeLimit", ctypes.c_int64),
        ("LimitFlags", ctypes.c_uint32),
        ("MinimumWorkingSetSize", ctypes.c_size_t),
        ("MaximumWorkingSetSize", ctypes.c_size_t),
        ("ActiveProcessLimit", ctypes.c_uint32),
        ("Affinity", ctypes.c_size_t),
        ("PriorityClass", ctypes.c_uint32),
        ("SchedulingClass", ctypes.c_uint32),
    )


class _ExtendedLimits(ctypes.Structure):
    _fields_ = (
        ("BasicLimitInformation", _BasicLimits),
        ("IoInfo", ctypes.c_uint64 * 6),
        ("ProcessMemoryLimit", ctypes.c_size_t),
        ("JobMemoryLimit", ctypes.c_size_t),
        ("PeakProcessMemoryUsed", ctypes.c_size_t),
        ("PeakJobMemoryUsed", ctypes.c_size_t),
    )


def _leader_options() -> dict[str, Any]:
    """Return the options of Popen for a process that will lead a group. Ctrl-C does not reach it."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def _lead_group() -> None:
    """The leader calls this before it starts anything. Only Windows needs it."""
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = ctypes.c_void_p
        # This is the job's only handle. Windows closes it when this process ends, in whatever way.
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        limits = _ExtendedLimits()
        limits.BasicLimitInformation.LimitFlags = _KILL_ON_JOB_CLOSE | _DIE_ON_UNHANDLED_EXCEPTION
        if not kernel.SetInformationJobObject(
            job, _JOB_OBJECT_EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
        ):
            raise ctypes.WinError(ctypes.get_last_error())
        if not kernel.AssignProcessToJobObject(job, ctypes.c_void_p(kernel.GetCurrentProcess())):
            raise ctypes.WinError(ctypes.get_last_error())


def _kill_group(leader: int) -> None:
    """End a leader and all that it started, at once."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)  # On Windows, no process can catch this.
        else:
            os.killpg(leader, signal.SIGKILL)


if __name__ == "__main__":
    _serve(sys.argv[1:])
