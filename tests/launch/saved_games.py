"""Small saves, and the patches of their seeds, shaped like the real ones."""

import json
from random import Random
from zipfile import ZIP_DEFLATED, ZipFile

from tests.launch.files import write_patch

LOCATIONS = (102, 103, 104, 202, 203, *range(300, 310))
_ITEMS = [f"Thing{number}" for number in range(len(LOCATIONS))]


def placements(seed):
    return dict(zip(LOCATIONS, Random(seed).sample(_ITEMS, len(_ITEMS)), strict=True))


def write_seed(path, seed, *, levels=2, **more):
    script = "".join(
        f'apstate.RegisterCheck("MAP01", {number}, (1,-2,3), "MAP01 - Crate", '
        f'"{"Orb" if number >= 308 else "Crate"}",\n'
        f'  "{item}", "Zo\\"ë\'s {item}", 0);\n'
        for number, item in placements(seed).items()
    )
    script += f"""
        apstate.win_conditions.nrof_maps = {levels};
        apstate.RegisterItem(6, "GZAP_LevelCleared_MAP01", "Level Clear (MAP01)");
        apstate.RegisterItem(7, "GZAP_LevelCleared_MAP02", "Level Clear (MAP02)");
        locations_to_items.Insert(400, 5);
        apstate.RegisterKey("MAP01", "Orb", "Orb", 8)
          .AddMap(apstate, "MAP01");"""
    return write_patch(path, extra=script, **more)


def write_save(path, seed, *, checked=(), collected=(), slot="Marine", orbs=0, more=None):
    """Its hub holds an older copy of the mod's state."""

    def state(transaction, checked, collected):
        locations = [
            {
                "apid": number,
                "ap_typename": item,
                "ap_name": f"Zo\"ë's {item}",
                "Checked": int(number in checked),
                "collected": int(number in collected),
            }
            for number, item in placements(seed).items()
        ]
        objects = [
            None,
            {"class:GZAP_RandoKey": {"Held": orbs}},
            {"class:GZAP_RandoState": {"slot_name": slot, "txn": transaction, "keys": {"8": 1}}},
            *({"class:GZAP_Location": location} for location in locations),
        ]
        return json.dumps({"objects": objects})

    members = {
        "info.json": json.dumps({"Current Map": "map01"}),
        "gzaphub.map.json": state(9, (), ()),
        "map01.map.json": state(10, checked, collected),
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, data in (members | (more or {})).items():
            archive.writestr(name, data)
    return path
