"""Pool a parameter's estimates across studies."""

from epimine.pooling.live import diseases, has_decisions, pool, pool_weights, pools
from epimine.pooling.records import Kind, Options, Pool

__all__ = ["Kind", "Options", "Pool", "diseases", "has_decisions", "pool", "pool_weights", "pools"]
