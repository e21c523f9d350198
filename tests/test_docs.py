"""Every command, option, setting and API route is in the manual, and its links lead somewhere."""

import re
from pathlib import Path

import click

from epimine.cli import cli
from epimine.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def commands(group=cli, words="epimine"):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield f"{words} {name}", command
        if isinstance(command, click.Group):
            yield from commands(command, f"{words} {name}")


def test_commands_and_options_are_documented():
    wanted = {words for words, _ in commands()}
    wanted |= {p.opts[0] for _, command in commands() for p in command.params if isinstance(p, click.Option)}
    assert sorted(name for name in wanted if not re.search(rf"{name}(?![\w-])", MANUAL)) == []


def test_settings_are_documented():
    assert [name for name in Settings.model_fields if f"`{name}`" not in MANUAL] == []


def test_routes_are_documented(client):
    paths = client.get("/api/v1/openapi.json").json["paths"]
    routes = [f"{method.upper()} {path}`" for path, methods in paths.items() for method in methods]
    assert [route for route in routes if route not in MANUAL] == []


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
