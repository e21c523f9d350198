import pickle
import re

import pytest

from corpus.errors import InputError
from extractor.catalogue import load_catalogue
from tests.extractor.estimates_of import only, values_of
from tests.shared_data import shared

SHEDDING = """
[viral_shedding]
names = ["viral shedding", "RNA shedding"]
unit = "days"
plausible = [1, 90]
"""


def test_the_parameters_are_those_of_the_definitions_in_their_order():
    rows = re.findall(r"^\| `(\w+)` \|.*\| (\w+) \|$", shared("PARAMETERS.md").read_text(), re.MULTILINE)
    assert [(parameter.id, parameter.unit) for parameter in load_catalogue().values()] == rows


def test_a_users_parameter_comes_last_and_gets_a_label():
    *_, last = load_catalogue(SHEDDING).values()
    assert (last.id, last.label, last.plausible) == ("viral_shedding", "Viral shedding", (1, 90))


def test_a_users_parameter_replaces_a_shipped_one_in_place():
    catalogue = load_catalogue(SHEDDING.replace("viral_shedding", "rt"))
    assert list(catalogue) == list(load_catalogue())
    assert catalogue["rt"].unit == "days"
    assert values_of(
        "R0 fell from 3.1 to 0.8 after the lockdown.", extra=SHEDDING.replace("viral_shedding", "rt")
    ) == [
        ("r0", 3.1),
        ("r0", 0.8),
    ]


def test_a_catalogue_can_be_sent_to_a_worker():
    copy = pickle.loads(pickle.dumps(load_catalogue()))
    assert copy == load_catalogue()
    assert hash(copy) == hash(load_catalogue())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[a", "mine.toml: not valid TOML"),
        ('names = ["a"]', "mine.toml: names: must stand under a heading"),
        (SHEDDING.replace("viral_shedding", "Shedding"), "mine.toml: Shedding: an id is"),
        (SHEDDING.replace("unit", "units"), "viral_shedding.units: unknown key"),
        (SHEDDING.replace('unit = "days"', ""), "viral_shedding.unit: missing"),
        (SHEDDING.replace('"days"', '"weeks"'), "viral_shedding.unit: must be one of"),
        (SHEDDING.replace('"days"', '"fraction"'), "viral_shedding.plausible: a fraction lies between"),
        (SHEDDING.replace("[1, 90]", "[90, 1]"), "viral_shedding.plausible: must be two numbers"),
        (SHEDDING.replace("[1, 90]", "[1, nan]"), "viral_shedding.plausible: must be two numbers"),
        (SHEDDING.replace('"RNA shedding"', '" - "'), "viral_shedding.names: every name needs"),
        (SHEDDING.replace('["viral shedding", "RNA shedding"]', '"shedding"'), "names: must be a list"),
        (SHEDDING + "label = 3", "viral_shedding.label: must be text"),
        (SHEDDING + "cues = {shed = 'shed('}", "viral_shedding.cues.shed: not a regular expression"),
        (SHEDDING + "hints = {shed = 's*'}", "viral_shedding.hints.shed: the pattern also matches empty"),
    ],
)
def test_a_fault_names_source_key_and_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_catalogue(text, "mine.toml")


def test_names_unit_and_range_are_enough_to_extract_a_duration():
    found = only(
        "Fever lasted 6 days; the median duration of viral shedding was 20 days (IQR 17-24).", extra=SHEDDING
    )
    assert (found.parameter, found.value, found.lower, found.upper) == ("viral_shedding", 20, 17, 24)
    assert (found.statistic, found.interval) == ("median", "iqr")


def test_a_users_share_and_number_keep_to_their_own_values():
    extra = """
    [attack_rate]
    names = ["secondary attack rate"]
    unit = "fraction"
    plausible = [0, 0.9]
    [dispersion]
    names = ["dispersion parameter"]
    unit = "none"
    plausible = [0.01, 10]
    """
    text = (
        "The secondary attack rate was 16.3%, and 40% of contacts were children. "
        "We estimated the dispersion parameter to be 0.25 and R0 to be 2.1."
    )
    assert values_of(text, extra=extra) == [("attack_rate", 0.163), ("dispersion", 0.25), ("r0", 2.1)]


@pytest.mark.parametrize("parameter", load_catalogue().values(), ids=lambda parameter: parameter.id)
def test_search_expands_to_few_names(parameter):
    assert 1 <= len(parameter.names) <= 8
