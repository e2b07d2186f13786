"""`inside.py FUNCTION ARGUMENTS`, with JSON both ways: what the tests do from within Wine."""

import ctypes
import json
import os
import ssl
import sys
import time
import winreg
from contextlib import suppress

import psutil

_HKCU = winreg.HKEY_CURRENT_USER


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


def open_as_explorer(path, verb="open"):
    os.startfile(path, verb)


def trust(certificate):
    encoded = ssl.PEM_cert_to_DER_cert(certificate)
    assert ctypes.windll.crypt32.CertAddEncodedCertificateToSystemStoreW("Root", encoded, len(encoded))


def wait_for_setup():
    kernel, synchronize = ctypes.windll.kernel32, 0x100000
    while mutex := kernel.OpenMutexW(synchronize, False, "apbridge-setup"):
        kernel.CloseHandle(mutex)
        time.sleep(0.1)


def end_all_but_wine():
    others = [
        process
        for process in psutil.process_iter(["cmdline"])
        if process.pid != os.getpid() and "\\windows\\" not in (process.info["cmdline"] or [""])[0].lower()
    ]
    for process in others:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(others, 60)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
