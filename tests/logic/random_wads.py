"""Random logic that the apworld accepts, with every kind of rule, many of which no published WAD uses yet."""

from tests.logic.wads import NEXT, exit_of, item, key, level, record, region, secret, tune_at

_WEAPONS = ["Shotgun", "Chaingun", "Launcher", "Plasma"]
_THINGS = [("Orb", "big"), ("Vest", "big-armor"), ("Kit", "medium-health"), ("Pill", "small-health")]


def random_wad(rng, format):
    """The text of a logic file and of a tuning file."""
    is_hub = rng.random() < 0.25
    maps = [f"E{rng.randint(1, 2)}M{number}" for number in range(rng.randint(2, 6))]
    logic = [record("SCAN", flags=["use_hub_logic", f"hub_logic_exits={maps[-1]}"] if is_hub else [])]
    tuning, areas = [], []
    for index, map in enumerate(maps):
        keys = ["Red", "Blue"] if is_hub else rng.sample(["Red", "Blue", "Gold"], rng.randint(0, 3))

        def terms(extra=(), keys=keys):
            choices = [f"key/{each}" for each in keys] * 3 + [f"key/{each}/2" for each in keys[:1]]
            choices += ["key/*", "item/Lamp", "fqin/Lamp/2", "flag/other", *extra]
            endings = ["", "/need", "/want", "/want", "/auto"]
            choices += [f"weapon/{rng.choice(_WEAPONS)}{rng.choice(endings)}" for _ in range(3)]
            return rng.sample(choices, rng.choice([0, 1, 1, 2]))

        # A way through another map's region asks for that region's keys in this map.
        earlier = [area for area in areas if is_hub or area.count("/") == 1]
        fields = {"episodename": rng.choice([None, None, "A", "B"]), "clustername": "Keep"}
        if format is NEXT and rng.random() < 0.4:
            fields["prereqs"] = terms()
        logic.append(level(map, index and rng.randint(0, 4), levelname=rng.choice([None, "Hall"]), **fields))
        positions = [exit_of(map, format), [map, "secret", "sector", 1], [map, "secret", "tid", 1]]
        logic += [secret(map, 1), secret(map, 1, "tid")]
        things = [(each, "key") for each in keys if rng.random() < 0.8] * rng.choice([1, 1, 2])
        things += [(each, "weapon") for each in (rng.sample(_WEAPONS, 2) if index else _WEAPONS)]
        things += [("Lamp", "tool-ap_progression"), *rng.choices(_THINGS, k=8)]
        for number, (typename, category) in enumerate(things):
            x, y, z = (rng.randint(-3, 3) * 100, rng.randint(-3, 3) * 100, number)
            fields = {"secret": rng.random() < 0.2, "filter": rng.choice([255, 255, 3, 28])}
            fields |= {"tag": rng.choice([typename, "Gift"])} if category.startswith("medium") else {}
            logic.append(item(map, x, typename, category, y, z, **fields))
            positions.append([map, x, y, z])
        logic += [item(map, 500, "Bag", y=y) for y in range(4)]
        logic += [key(each, map) for each in keys * rng.randint(1, 2) if not is_hub]

        tuning += [region(map, None, *terms(earlier)) for _ in range(rng.choice([0, 0, 1, 2]))]
        regions = ["a", "b", "c"][: rng.randint(0, 3)]
        for name in regions:
            flags = ["flag/secret", "flag/secret", "flag/unreachable"]
            tuning += [region(map, name, *terms(earlier + flags)) for _ in range(rng.randint(1, 2))]
            earlier.append(f"map/{map}/{name}")
        areas += [f"map/{map}", *(f"map/{map}/{name}" for name in regions)]
        for position in rng.sample(positions, len(positions) * 2 // 3):
            home = rng.choice([None, None, *regions])
            for _ in range(rng.randint(1, 3)):
                fields = {"keys": rng.choice([None, terms(earlier), terms(earlier)])}
                fields["region"] = rng.choice([home, home, None])
                tuning.append(
                    tune_at(position, unreachable=rng.choice([None] * 12 + [True, False]), **fields)
                )
    logic += [key(each, *maps, scope="Keep") for each in ("Red", "Blue") * is_hub]
    return "".join([*logic, record("SCAN-DONE")]), "".join(tuning)
