"""The alerts of a GTFS-Realtime message."""

from collections.abc import Iterable
from typing import Any

from google.transit import gtfs_realtime_pb2 as realtime

from solver.timetables.model.alerts import ActivePeriod, Alert, Translation
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.selectors import SelectorReader

_LAST_MOMENT = 253_370_764_800 - 86_400  # late in the year 9998, after which no time can be shown
_MILLISECONDS = range(10**12, 10**13)  # from 2001 to 2286


def read_alerts(message: realtime.FeedMessage, model: TimetableModel, label: str | None) -> list[Alert]:
    """`label` is the feed whose ids the message uses."""
    entities = [entity for entity in message.entity if entity.HasField("alert") and not entity.is_deleted]
    if not entities:
        return []
    reader = SelectorReader(model, label)
    return [_read_alert(entity.id, entity.alert, reader) for entity in entities]


def _read_alert(alert_id: str, alert: realtime.Alert, reader: SelectorReader) -> Alert:
    resolved = map(reader.resolve, alert.informed_entity)
    selectors = tuple(dict.fromkeys(selector for selector in resolved if selector is not None))
    periods = alert.impact_period or alert.active_period or alert.communication_period
    announced = alert.communication_period or alert.active_period
    return Alert(
        id=alert_id,
        header=_translations(alert.header_text, reader.language),
        description=_translations(alert.description_text, reader.language),
        url=_translations(alert.url, reader.language),
        cause=_named(alert, "cause", realtime.Alert.Cause),
        effect=_named(alert, "effect", realtime.Alert.Effect),
        severity=_named(alert, "severity_level", realtime.Alert.SeverityLevel),
        periods=tuple(map(_period, periods)),
        communication_periods=tuple(map(_period, announced)),
        concerns=tuple(map(reader.describe, alert.informed_entity)),
        selectors=selectors,
        routes=_union(selector.routes for selector in selectors),
        stops=_union(selector.stops for selector in selectors),
    )


def _translations(given: realtime.TranslatedString, own_language: str | None) -> tuple[Translation, ...]:
    """First those in the agency's language, and then those that name none."""
    translations = [
        Translation(each.language.lower().replace("_", "-"), each.text) for each in given.translation if each.text
    ]
    translations.sort(key=lambda each: (each.language.partition("-")[0] != own_language, bool(each.language)))
    return tuple(translations)


def _named(alert: realtime.Alert, field: str, names: Any) -> str | None:
    name: str = names.Name(getattr(alert, field))
    return None if name.startswith("UNKNOWN") else name.lower()


def _period(period: realtime.TimeRange) -> ActivePeriod:
    """Publishers write an open side as 0, or as a huge number."""
    start, end = (moment // 1000 if moment in _MILLISECONDS else moment for moment in (period.start, period.end))
    return ActivePeriod(min(start, _LAST_MOMENT) or None, end if 0 < end <= _LAST_MOMENT else None)


def _union(parts: Iterable[frozenset[int] | None]) -> frozenset[int] | None:
    distinct = set(parts)
    if None in distinct:
        return None
    if len(distinct) == 1:
        return distinct.pop()  # shared, since an agency may have thousands of routes
    return frozenset().union(*filter(None, distinct))
