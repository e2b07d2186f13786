"""Windows' own dialogs, through ctypes, since the installed Python has no tkinter."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import wintypes
from pathlib import Path

import platformdirs

from apbridge.launch import LaunchError

assert sys.platform == "win32"

_LONGEST_PATH = 32768
_OFN_HIDEREADONLY, _OFN_NOCHANGEDIR, _OFN_FILEMUSTEXIST, _OFN_EXPLORER = 0x4, 0x8, 0x1000, 0x80000
_BIF_RETURNONLYFSDIRS, _BIF_NEWDIALOGSTYLE, _BIF_NONEWFOLDERBUTTON = 0x1, 0x40, 0x200
_MB_ICONERROR, _MB_SETFOREGROUND = 0x10, 0x10000
_WS_EX_TOPMOST, _WS_EX_TOOLWINDOW, _WS_POPUP = 0x8, 0x80, 0x80000000


class _OpenFileName(ctypes.Structure):
    _fields_ = (
        ("lStructSize", wintypes.DWORD),
        ("hwndOwner", wintypes.HWND),
        ("hInstance", wintypes.HINSTANCE),
        ("lpstrFilter", wintypes.LPVOID),
        ("lpstrCustomFilter", wintypes.LPWSTR),
        ("nMaxCustFilter", wintypes.DWORD),
        ("nFilterIndex", wintypes.DWORD),
        ("lpstrFile", wintypes.LPVOID),
        ("nMaxFile", wintypes.DWORD),
        ("lpstrFileTitle", wintypes.LPWSTR),
        ("nMaxFileTitle", wintypes.DWORD),
        ("lpstrInitialDir", wintypes.LPCWSTR),
        ("lpstrTitle", wintypes.LPCWSTR),
        ("Flags", wintypes.DWORD),
        ("nFileOffset", wintypes.WORD),
        ("nFileExtension", wintypes.WORD),
        ("lpstrDefExt", wintypes.LPCWSTR),
        ("lCustData", wintypes.LPARAM),
        ("lpfnHook", wintypes.LPVOID),
        ("lpTemplateName", wintypes.LPCWSTR),
        ("pvReserved", wintypes.LPVOID),
        ("dwReserved", wintypes.DWORD),
        ("FlagsEx", wintypes.DWORD),
    )


class _BrowseInfo(ctypes.Structure):
    _fields_ = (
        ("hwndOwner", wintypes.HWND),
        ("pidlRoot", wintypes.LPVOID),
        ("pszDisplayName", wintypes.LPVOID),
        ("lpszTitle", wintypes.LPCWSTR),
        ("ulFlags", wintypes.UINT),
        ("lpfn", wintypes.LPVOID),
        ("lParam", wintypes.LPARAM),
        ("iImage", ctypes.c_int),
    )


def choose_program(prompt: str) -> Path | None:
    path = ctypes.create_unicode_buffer(_LONGEST_PATH)
    kinds = ctypes.create_unicode_buffer("Programs (*.exe)\0*.exe\0")
    with _owner() as owner:
        request = _OpenFileName(
            lStructSize=ctypes.sizeof(_OpenFileName),
            hwndOwner=owner,
            lpstrFilter=ctypes.addressof(kinds),
            lpstrFile=ctypes.addressof(path),
            nMaxFile=len(path),
            lpstrInitialDir=platformdirs.user_downloads_dir(),
            lpstrTitle=prompt,
            Flags=_OFN_EXPLORER | _OFN_FILEMUSTEXIST | _OFN_HIDEREADONLY | _OFN_NOCHANGEDIR,
        )
        if ctypes.windll.comdlg32.GetOpenFileNameW(ctypes.byref(request)):
            return Path(path.value)
        if code := ctypes.windll.comdlg32.CommDlgExtendedError():
            raise LaunchError(f"Windows' file dialog has failed, with the code {code:#x}.")
    return None


def choose_folder(prompt: str) -> Path | None:
    path, shell = ctypes.create_unicode_buffer(_LONGEST_PATH), ctypes.windll.shell32
    shell.SHBrowseForFolderW.restype = wintypes.LPVOID
    with _owner() as owner:
        request = _BrowseInfo(
            hwndOwner=owner,
            pszDisplayName=ctypes.addressof(path),
            lpszTitle=prompt,
            ulFlags=_BIF_RETURNONLYFSDIRS | _BIF_NEWDIALOGSTYLE | _BIF_NONEWFOLDERBUTTON,
        )
        chosen = wintypes.LPVOID(shell.SHBrowseForFolderW(ctypes.byref(request)))
    is_folder = chosen and shell.SHGetPathFromIDListEx(chosen, path, len(path), 0)
    ctypes.windll.ole32.CoTaskMemFree(chosen)
    return Path(path.value) if is_folder else None


def show_failure(title: str, text: str) -> None:
    ctypes.windll.user32.MessageBoxW(None, text, title, _MB_ICONERROR | _MB_SETFOREGROUND)


@contextmanager
def _owner() -> Iterator[int]:
    """An unseen window that stays on top. Without one, the dialog would open behind the browser."""
    user = ctypes.windll.user32
    ctypes.windll.ole32.OleInitialize(None)
    user.CreateWindowExW.restype = wintypes.HWND
    across, down = user.GetSystemMetrics(0), user.GetSystemMetrics(1)
    style = (_WS_EX_TOPMOST | _WS_EX_TOOLWINDOW, "STATIC", "", wintypes.DWORD(_WS_POPUP))
    window = user.CreateWindowExW(*style, across // 4, down // 4, 0, 0, None, None, None, None)
    try:
        yield window
    finally:
        user.DestroyWindow(wintypes.HWND(window))
