"""Prometheus metrics. Those of requests are this process's; those of jobs come from the store."""

from collections.abc import Iterator
from contextlib import suppress

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric, SummaryMetricFamily
from prometheus_client.registry import Collector
from redis import RedisError

from worker.backend import Backend
from worker.cache.server import memory_of
from worker.jobs.queue import QUEUE_NAME

_REGISTRY = CollectorRegistry()
ProcessCollector(registry=_REGISTRY)
REQUEST_SECONDS = Histogram(
    "apnp_request_seconds",
    "Time to answer a request",
    ["operation", "status"],
    buckets=(0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10),
    registry=_REGISTRY,
)
CACHE_HITS = Counter("apnp_cache_hits", "Queries served from a cached matrix", registry=_REGISTRY)
CACHE_MISSES = Counter("apnp_cache_misses", "Queries worked out on the spot", registry=_REGISTRY)


class _StoreCollector(Collector):
    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def collect(self) -> Iterator[Metric]:
        found: list[Metric] = []
        with suppress(RedisError):
            found = list(self._read())
        yield GaugeMetricFamily("apnp_store_up", "Whether the store answered", bool(found))
        yield from found
        with suppress(RedisError):
            used, _ = self._backend.connections.cache.memory()
            yield GaugeMetricFamily("apnp_cache_bytes", "Memory that the cache's servers use", used)

    def _read(self) -> Iterator[Metric]:
        store = self._backend.connections.store
        stats = {name.decode(): float(value) for name, value in store.hgetall("apnp:stats").items()}
        yield GaugeMetricFamily("apnp_workers", "Workers that are up", self._backend.worker_count())
        yield GaugeMetricFamily("apnp_jobs_active", "Jobs queued or running", store.zcard("apnp:active"))
        yield GaugeMetricFamily("apnp_queue_depth", "Messages that wait for a worker", store.llen(QUEUE_NAME))
        yield GaugeMetricFamily("apnp_store_bytes", "Memory that the store uses", memory_of(store)[0])
        yield CounterMetricFamily("apnp_blocks_begun", "Attempts at blocks", stats.get("blocks_begun", 0))
        yield CounterMetricFamily("apnp_block_retries", "Blocks whose lease lapsed", stats.get("retries", 0))
        succeeded, seconds = int(stats.get("succeeded", 0)), stats.get("job_seconds", 0)
        yield SummaryMetricFamily("apnp_job_seconds", "Running time of jobs that succeeded", succeeded, seconds)
        ended = CounterMetricFamily("apnp_jobs_ended", "Jobs that have ended", labels=["status"])
        for status in "succeeded", "failed", "cancelled":
            ended.add_metric([status], stats.get(status, 0))
        yield ended
        yield from self._live_sources()

    def _live_sources(self) -> list[Metric]:
        def gauge(name: str, meaning: str) -> GaugeMetricFamily:
            return GaugeMetricFamily(f"apnp_live_{name}", meaning, labels=["timetable", "source"])

        age = gauge("age_seconds", "Time since a live source was last renewed")
        message_age = gauge("message_age_seconds", "Time since the timestamp of its last message, if that has one")
        applied = gauge("applied", "Trip updates of its last body that were applied")
        ignored = gauge("ignored", "Trip updates of its last body that were ignored")
        lapsed = gauge("lapsed", "Whether it has lapsed")
        for timetable_id, state in self._backend.live_store.all_states():
            for record in state.records:
                labels = [timetable_id, record.name]
                age.add_metric(labels, state.now - record.received)
                if record.timestamp is not None:
                    message_age.add_metric(labels, state.now - record.timestamp)
                applied.add_metric(labels, record.applied)
                ignored.add_metric(labels, record.ignored)
                lapsed.add_metric(labels, record.has_lapsed(state.now))
        return [age, message_age, applied, ignored, lapsed]


class _ProcessCollector(Collector):
    """Where several processes share a port, each scrape reaches any of them. A label keeps their counters apart."""

    def __init__(self) -> None:
        self.labels: dict[str, str] = {}

    def collect(self) -> Iterator[Metric]:
        for metric in _REGISTRY.collect():
            metric.samples = [sample._replace(labels=sample.labels | self.labels) for sample in metric.samples]
            yield metric


_THIS_PROCESS = _ProcessCollector()


def label_process(number: int) -> None:
    _THIS_PROCESS.labels["process"] = str(number)


def render_metrics(backend: Backend) -> bytes:
    return generate_latest(_THIS_PROCESS) + generate_latest(_StoreCollector(backend))
