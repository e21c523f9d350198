import pickle
from dataclasses import replace

import pytest

from corpus.errors import InputError
from corpus.paper import Paper, Passage
from corpus.profiles import STAGES, Profile, exclusion, load_profile, profile_names

COVID = load_profile("covid-19")
FRENCH = (
    "Nous avons estimé la durée de la COVID-19 chez les patients qui sont admis dans un hôpital de la région."
)


def stage(profile=COVID, body="", **fields):
    found = exclusion(Paper("p", body=(Passage("", body),) if body else (), **fields), profile)
    return found and found.stage


def test_the_shipped_profiles_load_and_travel_to_workers():
    assert profile_names() == ("covid-19", "ebola", "influenza", "measles", "mpox", "none")
    for name in profile_names():
        profile = pickle.loads(pickle.dumps(load_profile(name)))
        assert (profile.name, profile.disease) == (name, None if name == "none" else name)
        assert stage(profile, title=f"An outbreak of {name}") is None


def test_the_stages_are_tested_in_order_and_none_filters_nothing():
    french = FRENCH.replace("COVID-19", "grippe")
    assert (stage(title=french, date="2019"), stage(title=french), stage(title="Gout")) == STAGES
    assert stage(load_profile("none"), title=french, date="1900") is None


@pytest.mark.parametrize(
    ("date", "stays"),
    [
        ("", True),
        ("2020", True),
        ("2020-03", True),
        ("2020-03-14", False),
        ("2020-06-30", True),
        ("2020-07", False),
    ],
)
def test_a_date_stays_if_it_can_overlap_the_range(date, stays):
    profile = replace(COVID, since="15 March 2020", until="2020-06")
    assert stage(profile, title="COVID-19", date=date) == (None if stays else "date")


@pytest.mark.parametrize(
    "name",
    [
        "COVID 19",
        "Covid19",
        "post‐COVID",
        "SARS-CoV2",
        "SARS–CoV–2",
        "2019-nCoV",
        "Novel  Corona Virus",
        "nCOVID-19",
    ],
)
def test_spellings_of_the_disease(name):
    assert stage(title=f"On {name} today") is None


@pytest.mark.parametrize("name", ["Covidence", "uncovered", "SARS-CoV 2003", "MERS-CoV", "Moncovid"])
def test_keywords_do_not_match_inside_other_words(name):
    assert stage(title=f"On {name} today") == "keywords"


def test_a_star_matches_any_ending():
    assert stage(Profile("mine", keywords=("zoono*",)), title="Zoonotic spread") is None


def test_the_opening_of_the_body_counts_only_where_title_or_abstract_is_missing():
    assert stage(title="Spread", body="COVID-19 spreads.") is None
    assert stage(abstract="Spread", body="COVID-19 spreads.") is None
    assert stage(title="Spread", abstract="It spreads.", body="COVID-19 spreads.") == "keywords"
    assert stage(title="Spread", body="It spreads. " * 400 + "COVID-19") == "keywords"


@pytest.mark.parametrize(
    "text",
    [
        "COVID-19",
        "SARS-CoV-2 RNA RT-qPCR Ct: saliva vs. nasopharyngeal swab",
        "COVID-19 in Los Angeles, La Paz, Rio de Janeiro, São Paulo",
        "De novo in silico anti-COVID-19 peptide design",
    ],
)
def test_short_or_technical_english_stays(text):
    assert stage(title=text) is None


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (FRENCH, "fr"),
        ("Die Inkubationszeit von COVID-19 wurde bei den Patienten mit einer neuen Methode geschätzt.", "de"),
        ("El periodo de incubación de la COVID-19 en los pacientes del hospital fue de cinco días.", "es"),
        ("我们估计了新型冠状病毒肺炎COVID-19的潜伏期和传播能力，并分析了这些患者的临床特征。", "zh"),
    ],
)
def test_other_languages_are_named_and_can_be_asked_for(text, code):
    assert exclusion(Paper("p", abstract=text), COVID).reason == f"written in {code}, not en"
    assert stage(replace(COVID, languages=("en", code)), abstract=text) is None


def test_english_is_excluded_where_it_is_not_wanted():
    text = "The spread of COVID-19 and the delays that were seen."
    assert stage(replace(COVID, languages=("fr",)), abstract=text) == "language"


def test_an_english_body_keeps_a_paper_with_a_foreign_abstract():
    assert stage(title="COVID-19", abstract=FRENCH * 3, body="The delay and the spread were short.") is None


def test_a_users_file_as_windows_saves_it(tmp_path):
    path = tmp_path / "zika.toml"
    path.write_bytes(
        'Disease = "Zika"\r\nsince = 2015-05-01\r\nuntil = 2018\r\nkeywords = ["zika"]'.encode("utf-16")
    )
    assert load_profile(str(path)) == Profile("zika", "zika", "2015-05-01", "2018", keywords=("zika",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('keyword = ["a"]', "keyword: unknown key"),
        ('keywords = "a"', "keywords: must be a list"),
        ('keywords = ["-"]', "keywords: '-' has no letter"),
        ('since = "01/02/2020"', "since: .* could be"),
        ("since = 2021\nuntil = 2020", "since: 2021 is later"),
        ('languages = ["English"]', "languages: 'english' is not one of"),
        ("disease = 3", "disease: must be text"),
        ("since =", "not valid TOML"),
        ("", "the profile is empty"),
    ],
)
def test_errors_name_the_file_the_key_and_the_cause(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=rf"mine\.toml: {message}"):
        load_profile(str(tmp_path / "mine.toml"))


def test_an_unknown_name_lists_the_shipped_ones():
    with pytest.raises(InputError, match="covid-19, ebola"):
        load_profile("covid")
