"""`inside.py FUNCTION ARGUMENTS`, with JSON both ways: what the tests do from within Wine."""

import ctypes
import json
import os
import ssl
import subprocess
import sys
import time
import winreg
from contextlib import suppress

_HKCU = winreg.HKEY_CURRENT_USER
_WM_SETTEXT, _WM_COMMAND = 0xC, 0x111
_user = ctypes.windll.user32


def read_registry(*keys):
    """Each value under these keys of the user's, by `KEY|NAME`, and each key."""
    found = {}
    for key in keys:
        with suppress(FileNotFoundError), winreg.OpenKey(_HKCU, key) as opened:
            subkeys, values, _ = winreg.QueryInfoKey(opened)
            found[key] = None
            for name, *value in (winreg.EnumValue(opened, index) for index in range(values)):
                found[f"{key}|{name}"] = value
            found |= read_registry(*(rf"{key}\{winreg.EnumKey(opened, index)}" for index in range(subkeys)))
    return found


def write_registry(values):
    for place, (value, kind) in values.items():
        key, name = place.split("|")
        with winreg.CreateKey(_HKCU, key) as opened:
            winreg.SetValueEx(opened, name, 0, kind, value)


def open_as_explorer(path):
    os.startfile(path)


def start(command):
    subprocess.Popen(command, creationflags=subprocess.DETACHED_PROCESS)


def set_up_desktop(browser):
    """Windows exist without a screen, and links go to `browser`."""
    write_registry({r"Software\Wine\Drivers|Graphics": ("null", winreg.REG_SZ)})
    ctypes.windll.shlwapi.SHDeleteKeyW(ctypes.c_void_p(winreg.HKEY_CLASSES_ROOT), r"http\shell")
    winreg.SetValue(winreg.HKEY_CLASSES_ROOT, r"http\shell\open\command", winreg.REG_SZ, f'"{browser}" "%1"')


def answer_dialog(title, button, typed=None):
    """Wait for it, type into its field, and press a button. Returns its texts."""
    while not ((dialog := _user.FindWindowW("#32770", title)) and _user.IsWindowVisible(dialog)):
        time.sleep(0.1)
    controls = []
    note = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_void_p)
    _user.EnumChildWindows(dialog, note(lambda control, _: controls.append(control) or 1), None)
    texts = [_text_of(_user.GetWindowTextW, control) for control in controls]
    if typed:
        fields = (each for each in controls if _text_of(_user.GetClassNameW, each) == "Edit")
        _user.SendMessageW(next(filter(_user.IsWindowVisible, fields)), _WM_SETTEXT, 0, typed)
    pressed = next(each for each, text in zip(controls, texts, strict=True) if text.lstrip("&") == button)
    _user.PostMessageW(dialog, _WM_COMMAND, _user.GetDlgCtrlID(pressed), pressed)
    while _user.IsWindow(dialog):
        time.sleep(0.1)
    return texts


def _text_of(function, window):
    function(window, text := ctypes.create_unicode_buffer(4096), len(text))
    return text.value


def trust(certificate):
    encoded = ssl.PEM_cert_to_DER_cert(certificate)
    assert ctypes.windll.crypt32.CertAddEncodedCertificateToSystemStoreW("Root", encoded, len(encoded))


def wait_for_setup():
    kernel, synchronize = ctypes.windll.kernel32, 0x100000
    while mutex := kernel.OpenMutexW(synchronize, False, "apbridge-setup"):
        kernel.CloseHandle(mutex)
        time.sleep(0.1)


def is_held_lock_seen(path, old_errno):
    from apbridge.folder import Taken, locked

    with locked(path), suppress(Taken):
        ctypes.cdll.ucrtbase._set_errno(old_errno)
        with locked(path):
            return False
    return True


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
