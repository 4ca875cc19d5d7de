"""The calls to Windows that Python's standard library lacks. Import it only on Windows."""

import ctypes
import os
import sys
from ctypes import wintypes

assert sys.platform == "win32"

import msvcrt  # noqa: E402
import winreg  # noqa: E402

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.CreateFileW.restype = wintypes.HANDLE

_READ, _WRITE, _DELETE = 0x80000000, 0x40000000, 0x00010000
_SHARE_ALL = 7
_OPEN_EXISTING, _OPEN_ALWAYS = 3, 4
_NORMAL, _DELETE_ON_CLOSE = 0x80, 0x04000000
_EXCLUSIVE_AT_ONCE, _LOCK_VIOLATION = 3, 33
# Windows enforces a lock on reads and writes, so the locked byte lies far past any file's end.
_LOCKED = 2**62


class _Overlapped(ctypes.Structure):
    _fields_ = (
        ("internal", ctypes.c_void_p * 2),
        ("offset", ctypes.c_uint64),
        ("event", wintypes.HANDLE),
    )


class _MemoryStatus(ctypes.Structure):
    _fields_ = (
        ("length", wintypes.DWORD),
        ("load", wintypes.DWORD),
        *((name, ctypes.c_uint64) for name in ("physical", "free", "commit_limit")),
        ("rest", ctypes.c_uint64 * 4),
    )


def open_shared(path: str, write: bool) -> int:
    """Return a descriptor of a file that can be renamed or deleted while it is open."""
    access, how = (_READ | _WRITE, _OPEN_ALWAYS) if write else (_READ, _OPEN_EXISTING)
    handle = _create(path, access, how, _NORMAL)
    return msvcrt.open_osfhandle(handle, os.O_NOINHERIT)


def delete_when_closed(path: str) -> None:
    """Have a file deleted once nothing holds it open or mapped."""
    handle = _create(path, _DELETE, _OPEN_EXISTING, _DELETE_ON_CLOSE)
    _kernel.CloseHandle(wintypes.HANDLE(handle))


def try_lock(descriptor: int) -> bool:
    """Lock an open file, and return False if another handle has the lock."""
    handle, place = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), _Overlapped(offset=_LOCKED)
    locked = _kernel.LockFileEx(handle, _EXCLUSIVE_AT_ONCE, 0, 1, 0, ctypes.byref(place))
    return bool(locked) or ctypes.get_last_error() != _LOCK_VIOLATION


def memory_size() -> int:
    """Return the physical memory in bytes, or what this process may commit if that is less."""
    status = _MemoryStatus(length=ctypes.sizeof(_MemoryStatus))
    if not _kernel.GlobalMemoryStatusEx(ctypes.byref(status)):
        raise ctypes.WinError(ctypes.get_last_error())
    return int(min(status.physical, status.commit_limit))


def _create(path: str, access: int, how: int, flags: int) -> int:
    handle = _kernel.CreateFileW(path, wintypes.DWORD(access), _SHARE_ALL, None, how, flags, None)
    if handle == wintypes.HANDLE(-1).value:
        code = ctypes.get_last_error()
        raise OSError(None, ctypes.FormatError(code).rstrip("."), path, code)
    return int(handle)


def processor() -> tuple[str, float | None]:
    """Return the processor's name, and its clock in MHz."""
    place = r"HARDWARE\DESCRIPTION\System\CentralProcessor\0"
    with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place) as key:
        name, clock = (winreg.QueryValueEx(key, own)[0] for own in ("ProcessorNameString", "~MHz"))
    return name.strip(), float(clock)
