from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.logic import files, sources
from apbridge.logic.check import check
from apbridge.logic.sources import File, Source
from tests.logic.check_cases import ERRORS, WARNINGS
from tests.logic.wads import BOTH, HUB, NEXT, STABLE, TINY, VERSIONS, apworld, item, level, region, save, tune


def found(place, format=None):
    findings = check(sources.gather([place]), format).findings.by_line()
    return [
        (each.severity, Path(str(each).split(f": {each.severity}")[0]).name, each.message)
        for each in findings
    ]


@pytest.mark.parametrize("format", BOTH)
@pytest.mark.parametrize("logic", [TINY, HUB], ids=["plain", "hub"])
def test_sound_logic_has_no_findings(tmp_path, logic, format):
    assert found(save(tmp_path, logic), format) == []


@pytest.mark.parametrize(("case", "format"), ERRORS)
def test_what_the_apworld_fails_on_is_an_error_on_its_line(tmp_path, case, format):
    findings = found(apworld(tmp_path, case.logic, case.tuning, version=VERSIONS[format]))
    [(place, message)] = [finding[1:] for finding in findings if finding[0] == "error"]
    assert place == case.place
    assert case.words in message


@pytest.mark.parametrize(("case", "format"), WARNINGS)
def test_what_the_apworld_passes_over_is_a_warning_on_its_line(tmp_path, case, format):
    [(severity, place, message)] = found(apworld(tmp_path, case.logic, case.tuning, version=VERSIONS[format]))
    assert (severity, place) == ("warning", case.place)
    assert case.words in message


def test_every_fault_is_reported_in_one_run(tmp_path):
    save(tmp_path, TINY + "AP-ITEM {oops}\n" + level("MAP01"), tune("MAP03", 2, "Jade"))
    assert [place for _, place, _ in found(tmp_path)] == ["Tiny.logic:22", "Tiny.logic:23", "Tiny.tuning:1"]


def test_the_format_of_loose_files_is_the_oldest_that_holds_them(tmp_path):
    assert check(sources.gather([save(tmp_path)])).wad.format is STABLE
    assert check(sources.gather([save(tmp_path, TINY + level("MAP04", prereqs=[]))])).wad.format is NEXT


def test_a_loose_file_from_notepad_is_only_warned_about(tmp_path):
    [(severity, _, message)] = found(save(tmp_path, TINY.replace("\n", "\r\n\r\n").encode("utf-16")))
    assert (severity, message) == (
        "warning",
        "the apworld cannot read UTF-16. `apbridge logic pack` mends that",
    )


def test_tuning_alone_is_checked_for_its_form(tmp_path):
    findings = found(save(tmp_path, "", tune("MAP01", 1, "Jade") + tune("MAP01", "x")) / "Tiny.tuning")
    assert [finding[:2] for finding in findings] == [("warning", "Tiny.tuning"), ("error", "Tiny.tuning:2")]


def test_a_long_chain_of_regions_is_an_error_and_no_crash(tmp_path):
    chain = "".join(region("MAP03", f"r{n}", f"map/MAP03/r{n + 1}") for n in range(2000))
    findings = found(save(tmp_path, TINY, chain + region("MAP03", "r2000")))
    assert "more than 100 deep" in findings[0][2]


_SOUND = list(files.intact(files.parse(TINY + region("MAP01", "a", "Blue") + tune("MAP01", 3, region="a"))))
_SOUND += files.intact(files.parse(item("MAP01", 8, "Orb") + level("MAP04", prereqs=["weapon/Plasma/want"])))
_WORDS = ["MAP01", "secret", "exit", "event", "spawn", "key", "weapon/", "weapon//want", "map/MAP01/a", ""]
_SCALARS = (
    st.none() | st.booleans() | st.integers() | st.floats() | st.just(10**400) | st.sampled_from(_WORDS)
)
_VALUES = (
    _SCALARS
    | st.lists(_SCALARS | st.just([]) | st.just({}), max_size=5)
    | st.lists(_SCALARS, min_size=3, max_size=3).map(lambda rest: ["MAP01", *rest])
)


@given(st.data(), st.sampled_from(BOTH))
def test_no_value_in_any_field_crashes_the_check(data, format):
    records = [files.Record(each.kind, dict(each.fields)) for each in _SOUND]
    for _ in range(3):
        fields = data.draw(st.sampled_from(records)).fields
        fields[data.draw(st.sampled_from([*fields, "name", "skill", "unreachable"]))] = data.draw(_VALUES)
    text = files.format_records(records)
    findings = check(Source("a", [File("a.logic", "a.logic", text.encode)]), format).findings.by_line()
    assert all(finding.source == "a.logic" and finding.line <= text.count("\n") for finding in findings)
