"""The web front: pages and the JSON API over the use cases in `epimine`."""
