import pytest
from sqlalchemy.exc import IntegrityError

from epimine import browsing
from epimine.adding import add, reindex
from epimine.errors import InputError
from epimine.review.deciding import add_value, decide, undo
from epimine.review.fields import Changes
from epimine.review.history import agreement, history
from epimine.review.queue import QueueQuery, review_queue
from epimine.search import Query, search
from extractor import analysis
from extractor.decisions import version
from extractor.estimate import Mention
from tests import samples


def only(library, paper):
    [stored] = browsing.read_paper(library, paper).estimates
    return stored


def queue(library, curator="A", **query):
    return [card.stored for card in review_queue(library, QueueQuery(limit=200, **query), curator).cards]


def edit(library, paper, curator="A", **changes):
    return decide(library, [only(library, paper).key], "edit", curator, changes=Changes(**changes))[0]


def decide_four_ways(library):
    decide(library, [only(library, "p0").key], "confirm", "A")
    decide(library, [only(library, "p1").key], "reject", "A", reason="misread")
    edit(library, "p2", value=5.25, place="Lombardy")
    text = browsing.read_paper(library, "p11").sentences
    start = text[-1].text.index("17 days")
    add_value(
        library,
        "p11",
        Mention(len(text) - 1, start, start + 7),
        Changes(parameter="infectious_period", value=17),
        "A",
    )


def decided(library):
    return {
        one.key: (one.status, one.source, version(one.estimate), one.quote)
        for one in queue(library, status="any")
        if one.status != "unreviewed"
    }


def test_decisions_reach_search(library):
    decide_four_ways(library)
    values = [
        p.value for p in search(library, Query(parameter="incubation_period", origin="own")).values.points
    ]
    assert 4.8 not in values and 5.25 in values and 5.0 not in values and len(values) == 9
    assert search(library, Query(parameter="infectious_period")).sentences == 1


def test_decisions_survive_reindexing_and_re_adding(library, tmp_path):
    decide_four_ways(library)
    before, total = decided(library), len(queue(library, status="any"))
    reindex(library)
    add(library, [samples.write(tmp_path / "again.jsonl", samples.collection())])
    assert len(before) == 4 and decided(library) == before and len(queue(library, status="any")) == total


def test_decisions_survive_an_extractor_that_finds_nothing_and_its_successor(library, monkeypatch):
    decide_four_ways(library)
    before, total = decided(library), len(queue(library, status="any"))
    with monkeypatch.context() as patch:
        patch.setattr(analysis, "extract", lambda *_: [])
        reindex(library, workers=1)
    assert decided(library) == before and len(queue(library, status="any")) == 4
    reindex(library)
    assert decided(library) == before and len(queue(library, status="any")) == total


def richer_version(library, tmp_path, results):
    record = samples.paper(0, results=results)
    record["body"].insert(
        0, {"section": "Introduction", "text": "An added paragraph moves every sentence. " * 9}
    )
    assert add(library, [samples.write(tmp_path / "v2.jsonl", [record])]).merged == 1


def test_a_decision_follows_its_sentence_into_a_merged_version(library, tmp_path):
    key = edit(library, "p0", place="Hubei").key
    richer_version(
        library, tmp_path, "Here we estimated the mean incubation period to be 4·6 days (95% CI 4·1–5·2)."
    )
    stored = only(library, "p0")
    assert (stored.key, stored.status, stored.estimate.place) == (key, "confirmed", "Hubei")
    assert stored.quote.startswith("Here we")


def test_a_changed_number_does_not_inherit_the_confirmation(library, tmp_path):
    decide(library, [only(library, "p0").key], "confirm", "A")
    richer_version(
        library, tmp_path, "We estimated the mean incubation period to be 4.7 days (95% CI 4.1-5.2)."
    )
    found = {
        one.estimate.value: (one.status, one.source) for one in browsing.read_paper(library, "p0").estimates
    }
    assert found == {4.6: ("confirmed", "gone"), 4.7: ("unreviewed", "text")}
    [entry] = history(library).entries
    assert entry.gone and "4.6 days" in entry.decision.quote.text
    assert [one.estimate.value for one in queue(library, status="gone")] == [4.6]


def test_disagreement_is_a_conflict_until_it_is_settled(library):
    key = only(library, "p0").key
    decide(library, [key], "confirm", "A")
    assert decide(library, [key], "reject", "B", reason="cited")[0].status == "conflict"
    assert decide(library, [key], "confirm", "C")[0].status == "conflict"
    assert decide(library, [key], "reject", "C", reason="B is right", settles=True)[0].status == "rejected"
    assert undo(library, "C")[0].status == "conflict"


def test_confirming_a_stale_card_does_not_endorse_an_unseen_edit(library):
    shown = only(library, "p0")
    edit(library, "p0", value=4.9)
    [outcome] = decide(library, [shown.key], "confirm", "B", seen={shown.key: version(shown.estimate)})
    assert outcome.status == "conflict"


def test_two_confirmations_and_agreement(library, run):
    keys = [only(library, f"p{n}").key for n in range(4)]
    decide(library, keys[:3], "confirm", "A")
    run("settings", "confirmations", 2)
    assert decide(library, keys[:1], "confirm", "a")[0].status == only(library, "p1").status == "pending"
    assert keys[0] in {one.key for one in queue(library, "B")} - {one.key for one in queue(library, "A")}
    assert {outcome.status for outcome in decide(library, keys[:2], "confirm", "B")} == {"confirmed"}
    decide(library, keys[3:], "reject", "A", reason="no")
    decide(library, keys[2:], "reject", "B", reason="no")
    found = agreement(library)
    assert (found.estimates, found.share, found.kappa) == (4, 0.75, pytest.approx(0.5))


def test_undo_takes_back_a_whole_act_and_erases_nothing(library):
    original = only(library, "p0").estimate
    edit(library, "p0", value=4.9)
    decide(library, [only(library, f"p{n}").key for n in (1, 2)], "confirm", "A")
    with pytest.raises(InputError, match="B has no decision"):
        undo(library, "B")
    assert len(undo(library, "A")) == 2 and len(undo(library, "A")) == 1
    assert only(library, "p0").estimate == original and not decided(library) and history(library).total == 6
    for statement in ("DELETE FROM decisions", "UPDATE decisions SET curator = 'B'"):
        with pytest.raises(IntegrityError, match="append-only"), library.database.write() as connection:
            connection.exec_driver_sql(statement)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"value": 46}, "outside its bounds"),
        ({"lower": 9}, "above upper"),
        ({"upper": None}, "both or neither"),
        ({"parameter": "height"}, "not one of"),
        ({"parameter": "icu_fatality"}, "write 4.6% as 0.046"),
        ({"numerator": 5, "denominator": 4}, "above the denominator"),
    ],
)
def test_an_edit_must_make_sense(library, changes, says):
    with pytest.raises(InputError, match=says):
        edit(library, "p0", **changes)
    assert history(library).total == 0


def test_the_queue_puts_own_estimates_and_the_priority_first(library):
    assert queue(library)[-1].estimate.origin == "cited"
    assert [one.estimate.parameter for one in queue(library, priority="r0")[:2]] == ["r0", "r0"]
    assert queue(library, priority="incubation_period")[0].estimate.parameter == "incubation_period"


@pytest.mark.parametrize("kept", ["incubation_period", "serial_interval"])
def test_decisions_train_the_order(empty_library, tmp_path, kept):
    papers = [
        samples.paper(n, results=f"Previous studies reported a mean {name} of 5.{n % 10} days [3].")
        for n, name in enumerate(["incubation period", "serial interval"] * 10)
    ]
    add(empty_library, [samples.write(tmp_path / "p.jsonl", papers)])
    for stored in (only(empty_library, f"p{n}") for n in range(14)):
        action = "confirm" if stored.estimate.parameter == kept else "reject"
        decide(empty_library, [stored.key], action, "A", reason="taught")
    assert [one.estimate.parameter for one in queue(empty_library)[:3]] == [kept] * 3


def test_confirmations_do_not_push_pooled_studies_behind_the_rest(empty_library, tmp_path):
    papers = [samples.incubation(n, 5 + n / 10) for n in range(16)]
    papers.append(samples.incubation(16, 5.8, title="COVID-19 incubation: a systematic review"))
    add(empty_library, [samples.write(tmp_path / "p.jsonl", papers)])
    decide(empty_library, [only(empty_library, f"p{n}").key for n in range(1, 13)], "confirm", "A")
    decide(empty_library, [only(empty_library, "p0").key], "reject", "A", reason="misread")
    assert queue(empty_library)[-1].key == only(empty_library, "p16").key


def test_the_commands(run, library):
    key = run("review", "list", "--parameter", "r0", "--json")["cards"][0]["stored"]["key"]
    assert "confirmed" in run("review", "edit", key, "place=Hubei", "statistic=").stdout
    assert "conflict" in run("review", "reject", key, "--reason", "no", "--curator", "B").stdout
    assert "confirmed" in run("review", "confirm", key, "--settle").stdout
    assert "conflict" in run("review", "undo").stdout
    assert run("review", "history", key, "--json")["total"] == 4
    assert "colour: unknown key" in run("review", "edit", key, "colour=red", code=1).stderr
