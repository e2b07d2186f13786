"""Small patches, mods, WADs and programs, shaped like the real ones."""

import hashlib
import json
import sys
import zipfile

import omg

from apbridge.sim.world import small_world

SEED = small_world().seed
MOONBASE = {"MAP01": "airlock", "MAP02": "reactor"}


def write_zip(path, members):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def checksum(content):
    return hashlib.md5(content.encode()).hexdigest()


def write_wad(path, maps, *, iwad=False):
    """Each map is a text, which becomes its THINGS."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    wad = omg.WadIO(str(path))
    wad.insert("CREDITS", b"test")
    for name, content in maps.items():
        for lump in (name, "THINGS", "LINEDEFS", "SIDEDEFS", "VERTEXES", "SECTORS"):
            wad.insert(lump, content.encode() if lump == "THINGS" else b"", use_free=False)
    wad.save()
    wad.close()
    path.write_bytes((b"IWAD" if iwad else b"PWAD") + path.read_bytes()[4:])
    return path


def write_patch(
    path, *, slot="Marine", number=1, maps=MOONBASE, version="0.8.5", extra="", game="UZDoom", **manifest
):
    registered = "".join(
        f'apstate.RegisterMap("{name}", "{checksum(content)}", 0); // GZAP_Mentioned, (only\n'
        for name, content in maps.items()
    )
    script = (
        "class GZAP_Own : GZAP_Handler { void Fill() {\n"
        f'peh.RegisterGameInfo("{slot}", "{SEED}", "Moonbase", 4, False);\n{registered}{extra}\n}} }}'
    )
    manifest = json.dumps({"game": game, "player": number, **manifest})
    return write_zip(path, {"archipelago.json": manifest, "ZSCRIPT": script, "VERSION": version})


def write_mod(path, *, history=("0.8.5", "0.8.4"), product="UZArchipelago", map_parameters="int hub", top=""):
    script = f"""
        class GZAP_Handler {{
          void Hi() {{ console.printf("Loading {product} client library version %s","gzap-0.0.1-3-gabc"); }}
          void RegisterGameInfo(string slot, string seed, string wad, int filter, bool solo) {{}}
          void RegisterMap(string map, string checksum, {map_parameters}) {{}}
        }}"""
    changelog = "".join(f"# {heading}\n\n- Changes.\n" for heading in history)
    return write_zip(
        path, {"zscript.txt": top, "ca.ancilla.gzap/Play.zsc": script, "CHANGELOG.md": changelog}
    )


def write_program(path, source=""):
    """Runs as Python. Not on Windows."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!{sys.executable}\n{source}")
    path.chmod(0o755)
    return path
