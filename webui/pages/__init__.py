"""The pages, one blueprint each."""

from webui.pages import library, papers, search, simulate, topics

BLUEPRINTS = tuple(page.blueprint for page in (search, papers, topics, simulate, library))

NAVIGATION = (
    ("Search", "search.page"),
    ("Topics", "topics.page"),
    ("Simulate", "simulate.page"),
    ("Library", "library.page"),
)
