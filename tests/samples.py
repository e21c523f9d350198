"""Small made-up papers on three plainly different subjects."""

import json
import random

_SUBJECTS = {
    "transmission": "household contacts exposure onset tracing travel quarantine infector secondary cluster",
    "protein": "spike receptor binding protein structure antibody residues domain cleavage affinity",
    "wellbeing": "anxiety survey nurses stress questionnaire depression sleep respondents workers insomnia",
}


def paper(number, subject="transmission", results="", **fields):
    chance, words = random.Random(number), _SUBJECTS[subject].split()

    def sentence():
        return "We describe the {} and the {} of {} with {} in this outbreak.".format(
            *chance.sample(words, 4)
        )

    return {
        "id": f"p{number}",
        "title": f"COVID-19 {subject} in district {number}",
        "abstract": f"{sentence()} {sentence()}",
        "date": f"2020-{number % 6 + 1:02}-15",
        "authors": [f"Author {number}"],
        "body": [
            {"section": "Methods", "text": " ".join(sentence() for _ in range(6))},
            {"section": "Results", "text": f"{sentence()} {results}".strip()},
        ],
    } | fields


def incubation(number, days, **fields):
    result = (
        f"We estimated the mean incubation period to be {days:.1f} days "
        f"(95% CI {days - 0.5:.1f}-{days + 0.6:.1f})."
    )
    return paper(number, results=result, **fields)


def collection():
    """36 papers. Ten estimate incubation periods of 4.6 to 6.4 days; five name it in their abstract."""
    papers = [incubation(n, 4.6 + 0.2 * n) for n in range(10)]
    for early in papers[:5]:
        early["abstract"] += " The incubation of the disease was studied."
    papers += [
        paper(10, results="We estimated the basic reproduction number to be 2.7 (95% CI 2.3-3.1).", date=""),
        paper(11, results="We estimated that R0 was 3.4. Viral shedding lasted a median of 17 days."),
    ]
    papers += [paper(n, "protein") for n in range(12, 24)] + [paper(n, "wellbeing") for n in range(24, 36)]
    papers[12]["body"].append(
        {"section": "Introduction", "text": "Previous studies reported an incubation period of 5.1 days [4]."}
    )
    return papers


def write(path, records):
    path.write_text("".join(f"{json.dumps(record)}\n" for record in records), encoding="utf-8")
    return path
