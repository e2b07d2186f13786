"""Build a WAD of one room, and print its logic file. Run it with `python examples/scan_room.py`."""

import struct
import subprocess
import sys
import tempfile
from pathlib import Path

ROOM = """
namespace = "zdoom";
vertex { x = 0; y = 0; }  vertex { x = 0; y = 256; }  vertex { x = 256; y = 256; }  vertex { x = 256; y = 0; }
linedef { v1 = 0; v2 = 1; sidefront = 0; }  linedef { v1 = 1; v2 = 2; sidefront = 0; }
linedef { v1 = 2; v2 = 3; sidefront = 0; }  linedef { v1 = 3; v2 = 0; sidefront = 0; }
sidedef { sector = 0; }
sector { heightfloor = 16; heightceiling = 128; }
thing { type = 2001; x = 64; y = 64; single = true; skill1 = true; skill2 = true; } // a shotgun, on easy
thing { type = 5; x = 192; y = 64; single = true; skill3 = true; } // a blue keycard, on medium
"""
LUMPS = {"UMAPINFO": 'map MAP01 { levelname = "One Room" }', "MAP01": "", "TEXTMAP": ROOM, "ENDMAP": ""}

body = directory = b""
for name, text in LUMPS.items():
    directory += struct.pack("<II8s", 12 + len(body), len(text), name.encode())
    body += text.encode()

with tempfile.TemporaryDirectory() as folder:
    wad = Path(folder, "room.wad")
    wad.write_bytes(b"PWAD" + struct.pack("<II", len(LUMPS), 12 + len(body)) + body + directory)
    subprocess.run([sys.executable, "-m", "apbridge", "scan", wad, "--game", "doom2", "-o", "-"], check=True)
