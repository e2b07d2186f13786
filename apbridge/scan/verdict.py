"""Whether a scan's records can be packed as they are."""

from apbridge.logic.check import errors_in
from apbridge.logic.files import Record


def obstacles(records: list[Record]) -> list[str]:
    """What `logic check` would call errors."""
    # Nine in ten items are lesser ones. Beyond the first of a kind, they change only the advice.
    sample: dict[object, Record] = {}
    for index, record in enumerate(records):
        fields = record.fields
        is_lesser = record.kind == "ITEM" and str(fields.get("category")).startswith(("small", "medium"))
        sample.setdefault(
            (str(fields.get("typename")), str(fields.get("tag"))) if is_lesser else index, record
        )
    return errors_in(list(sample.values())) and errors_in(records)
