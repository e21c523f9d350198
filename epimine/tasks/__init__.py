"""What a background job can do: one module for each kind, with a function

    run(library: Library, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]

An interrupted job is run again from the start, so a task must be safe to repeat. It must not call `progress`
inside a write transaction. Its result may hold a `summary` to show and a `link` to follow.
"""
