"""What enters a pool, and what is said of the rest."""

import pytest

from epimine import pooling
from epimine.pooling import Options, diagnostics
from epimine.review.deciding import decide, undo
from epimine.settings import change_settings
from tests import samples
from tests.evidence import INCUBATION, add_papers, confirm, edit, keys

ALL = Options(include_unreviewed=True)


def reasons(pool):
    return {(one.evidence.paper.id, one.reason) for one in pool.left_out}


def test_only_confirmed_estimates_are_pooled_by_default(library, run):
    empty = run("pool", INCUBATION, "--json")
    assert [empty[name] for name in ("studies", "estimate", "ci", "prediction_interval")] == [
        0,
        None,
        None,
        None,
    ]
    assert "--include-unreviewed" in run("pool", INCUBATION).stderr
    confirm(library, 4)
    found = run("pool", INCUBATION, "--json")
    assert (found["studies"], found["labels"]) == (4, []) and found["ci"][1] > 4.6 and found["estimate"] < 5.2
    assert found["contributions"][0]["evidence"]["decisions"][0]["curator"] == "curator 1"
    wider = run("pool", INCUBATION, "--include-unreviewed", "--json", "--by", "period")
    assert (wider["studies"], wider["unreviewed"]) == (10, 6) and "no curator" in wider["labels"][0]
    assert sum(group["studies"] for group in wider["subgroups"]) == 10
    assert "Cited from other work" in run("pool", INCUBATION, "--left-out").stdout


def test_a_partly_reviewed_pool_says_what_the_rest_would_give(library):
    confirm(library, 2)
    part, whole = (pooling.pool(library, INCUBATION, options) for options in (Options(), ALL))
    assert (
        part.waiting == 8 and "2 of 10" in part.notes[-1] and f"{whole.estimate:.3g} days" in part.notes[-1]
    )
    confirm(library)
    assert pooling.pool(library, INCUBATION).waiting == 0


def test_decisions_change_the_pool_at_once(library):
    first, second, third, *_ = confirm(library)
    assert pooling.pool(library, INCUBATION).reviewed
    decide(library, [first], "reject", "curator 1", reason="misread")
    decide(library, [second], "reject", "curator 2", reason="doubtful")
    edit(library, third, disease="SARS")
    pool = pooling.pool(library, INCUBATION, ALL)
    assert pool.studies == 7 and reasons(pool) == {
        ("p0", "rejected"),
        ("p1", "conflict"),
        ("p2", "disease"),
        ("p12", "cited"),
    }
    assert pooling.pool(library, INCUBATION, Options(disease="sars")).estimate == pytest.approx(5.0)
    undo(library, "curator 2")
    assert pooling.pool(library, INCUBATION).studies == 8
    with library.database.write() as connection:
        change_settings(connection, {"confirmations": 2})
    assert [pooling.pool(library, INCUBATION, options).studies for options in (Options(), ALL)] == [0, 8]


def test_a_study_counts_once_and_only_primary_studies_count(library):
    team, title = ["Alpha, Ann", "Beta, Bo"], "Onset of COVID-19 among returning travellers"
    twice = "We estimated the mean incubation period to be 5.3 days (95% CI 4.8-5.9). "
    twice += "We found that the mean incubation period was 6.1 days in men and 4.9 days in women."
    add_papers(
        library,
        samples.incubation(40, 5.5, title=title, authors=team, journal="medRxiv", date="2020-06-01"),
        samples.incubation(
            41, 5.7, title=f"The {title}: an update", authors=team, journal="A journal", date="2020-05-01"
        ),
        samples.incubation(42, 5.1, title="COVID-19 incubation: a systematic review"),
        samples.incubation(43, 5.2, title="RETRACTED: COVID-19 in a town"),
        samples.paper(44, results=twice),
    )
    confirm(library)
    pool = pooling.pool(library, INCUBATION)
    counted = {one.evidence.paper.id: one.value for one in pool.contributions}
    assert pool.studies == len(counted) == 12 and (counted["p41"], counted["p44"]) == pytest.approx(
        (5.7, 5.3)
    )
    assert reasons(pool) >= {("p40", "version"), ("p42", "review"), ("p43", "retracted"), ("p44", "subgroup")}
    assert pool.studies + len(pool.left_out) == len(keys(library)) + 1


def test_a_wrong_value_with_a_tiny_error_cannot_take_over(library):
    before = pooling.pool(library, INCUBATION, ALL).estimate
    said = "We estimated the mean incubation period to be {0}.00 days (95% CI {1}.99-{0}.01)."
    add_papers(
        library, samples.paper(40, results=said.format(25, 24)), samples.paper(41, results=said.format(7, 6))
    )
    pool = pooling.pool(library, INCUBATION, ALL)
    assert ("p40", "outlier") in reasons(pool) and pool.studies == 11
    assert (
        pool.estimate == pytest.approx(before, rel=0.03) and max(c.weight for c in pool.contributions) < 0.11
    )
    confirm(library)
    assert pooling.pool(library, INCUBATION).studies == 12


def test_denominators_are_never_mixed(library):
    blank = {"lower": None, "upper": None, "interval": None, "statistic": None}
    shares = [("cases", 0.02), ("cases", 0.03), ("hospital", 0.2), (None, 0.5)]
    for key, (population, value) in zip(keys(library), shares, strict=False):
        edit(
            library,
            key,
            parameter="case_fatality_ratio",
            value=value,
            population=population,
            sample_size=200,
            **blank,
        )
    found = pooling.pools(library, parameters=["case_fatality_ratio"])
    assert [(p.denominator, p.studies) for p in found] == [("cases", 2), ("hospital", 1), ("unstated", 1)]
    assert 0.02 < found[0].estimate < 0.03 and reasons(found[0]) == {
        ("p2", "denominator"),
        ("p3", "denominator"),
    }
    assert pooling.pool(library, "case_fatality_ratio", Options(denominator="icu")).studies == 0


def test_a_subgroup_does_not_pass_for_its_study(library):
    add_papers(library, samples.paper(44, results="We found a mean incubation period of 6.1 days in men."))
    [left] = [one for one in pooling.pool(library, INCUBATION, ALL).left_out if one.reason == "subgroup"]
    confirm(library)
    assert any("one subgroup stands" in note for note in pooling.pool(library, INCUBATION).notes)
    edit(library, left.evidence.key, parameter="icu_fatality", value=0.8, subgroup="over 80")
    assert reasons(pooling.pool(library, "icu_fatality")) == {("p44", "subgroup")}


def test_a_summary_of_other_studies_waits_for_a_curator(library):
    said = "In a meta-analysis, we estimated the mean incubation period to be 5.3 days (95% CI 4.8-5.9)."
    add_papers(library, samples.paper(44, results=said))
    assert ("p44", "review") in reasons(pooling.pool(library, INCUBATION, ALL))


def test_two_papers_of_one_team_are_marked(library):
    team = ["Author A", "Author B", "Author C"]
    add_papers(
        library,
        samples.incubation(40, 5.5, title="Kidney injury in COVID-19", authors=team),
        samples.incubation(
            41, 5.6, title="Liver damage among COVID-19 patients", authors=[*team, "Author D"]
        ),
    )
    pool = pooling.pool(library, INCUBATION, ALL)
    assert {c.evidence.paper.id for c in pool.contributions if "authors" in c.steps[-1]} == {"p40", "p41"}
    assert any(note.startswith("2 studies share") for note in pool.notes)


def test_corrected_bounds_are_pooled_as_their_new_kind(library):
    key = keys(library)[0]

    def pooled_after(**fields):
        edit(library, key, **fields)
        return pooling.pool(library, INCUBATION).contributions[0]

    quartiles = pooled_after(interval="iqr")
    assert quartiles.se is None and quartiles.sd == pytest.approx(1.1 / 1.33, rel=0.01)
    assert pooled_after(interval="ci").steps == ("SE from its CI",)
    assert pooled_after(lower=None, upper=None, sd=2, sample_size=100).se == pytest.approx(0.2 / 4.6)


def test_it_says_what_was_done_with_little_evidence(library):
    chosen = confirm(library, 1)
    one = pooling.pool(library, INCUBATION)
    assert one.ci == pytest.approx((4.1, 5.2), abs=0.03) and one.tau2 is None and "One study" in one.notes[0]
    chosen = confirm(library, 2)
    two = pooling.pool(library, INCUBATION)
    assert two.distribution("settings") is None and "Two studies" in two.notes[0]
    chosen = confirm(library, 3)
    for key in chosen:
        edit(library, key, lower=None, upper=None, interval=None)
    bare = pooling.pool(library, INCUBATION)
    assert bare.estimate == pytest.approx((4.6 * 4.8 * 5) ** (1 / 3)) and bare.i2 is None
    assert any("No study gives a standard error" in note for note in bare.notes)


def test_three_kinds_of_spread_are_kept_apart(library):
    edit(library, confirm(library)[2], sd=2.5)
    pool = pooling.pool(library, INCUBATION, Options(family="weibull"))
    assert pool.distribution("mean").interval(0.95) == pytest.approx(pool.ci)
    assert pool.distribution("settings").interval(0.95) == pytest.approx(pool.prediction_interval)
    patients = pool.distribution("patients")
    assert (patients.mean(), patients.std()) == pytest.approx((pool.estimate, pool.estimate / 2))
    assert patients.dist.name == "weibull_min"


def test_diagnostics_agree_with_pooling_again(library):
    first = confirm(library)[0]
    edit(library, first, place="Wuhan", period="from Dec 1, 2019 to April 2, 2020")
    pool = pooling.pool(library, INCUBATION)
    assert diagnostics.over_time(pool)[-1].estimate == pytest.approx(pool.estimate)
    assert [(p.label, p.studies) for p in diagnostics.subgroups(pool, "place")] == [
        ("Wuhan", 1),
        ("Not stated", 9),
    ]
    assert diagnostics.subgroups(pool, "period")[0].label == "Data to 2020 Q2"
    decide(library, [first], "reject", "curator 1", reason="misread")
    assert diagnostics.leave_one_out(pool)[0].ci == pytest.approx(pooling.pool(library, INCUBATION).ci)


def test_a_confirmed_value_whose_text_has_gone_is_listed(library):
    confirm(library)
    rewritten = samples.paper(
        0, results="We have removed this analysis, as the contact data proved to be unreliable. " * 3
    )
    add_papers(library, rewritten)
    pool = pooling.pool(library, INCUBATION)
    assert pool.studies == 9 and ("p0", "gone") in reasons(pool)


def test_weights_sum_to_one_in_each_pool(library):
    weights = pooling.pool_weights(library)
    assert [sum(weights[key] for key in keys(library, name)) for name in (INCUBATION, "r0")] == pytest.approx(
        [1, 1]
    )


def test_bad_requests_are_explained(library, run):
    assert "incubation_period?" in run("pool", "incubation", code=1).stderr
    assert "not a share" in run("pool", "r0", "--denominator", "cases", code=1).stderr
    assert "no frozen set" in run("pool", "r0", "--frozen", "never", code=1).stderr
