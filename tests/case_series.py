"""Small, made-up case series."""

from datetime import date, timedelta

from epimine.series import File, Reading, read_populations, read_series


def day(number):
    """Day 1 is 1 March 2020."""
    return date(2020, 3, 1) + timedelta(number - 1)


def table(**columns):
    """CSV with consecutive dates. None is an empty cell."""
    rows = enumerate(zip(*columns.values(), strict=True), 1)
    lines = [",".join([str(day(n)), *("" if x is None else str(x) for x in row)]) for n, row in rows]
    return "\n".join([",".join(["date", *columns]), *lines, ""])


def read(text, name="series.csv", **reading):
    return read_series([File(name, text.encode())], Reading(**reading))


def people(text):
    return read_populations([File("people.csv", text.encode())])


def towns(days=3):
    """In RIVM's layout: the town of Utrecht has its province's name, and one row has no town."""
    places = [
        ("GM0344;Utrecht;Utrecht", 10),
        ("GM0355;Zeist;Utrecht", 2),
        (";;Utrecht", 1),
        ("GM0080;Leeuwarden;Friesland", 5),
    ]
    rows = [f"{day(n)} 10:00:00;{place};{rate * n}" for n in range(1, days + 1) for place, rate in places]
    return "\n".join(
        ["Date_of_report;Municipality_code;Municipality_name;Province;Total_reported", *rows, ""]
    )
