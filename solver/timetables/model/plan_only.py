"""What an answer says when it is of the plan, though there is live data."""

from solver.runtime.errors import Notice
from solver.timetables.model.live import Live

JOB_OF_THE_PLAN = Notice(
    "live-not-used",
    "This job is of the plan, while queries use the timetable's live data. Start it with `live` to use that too.",
)
SCENARIO_OF_THE_PLAN = Notice(
    "live-not-used",
    "This scenario is of the plan: the live data of its base does not apply to it. It takes live data of its own.",
)
BASE_LIVE_NOT_USED = Live(None, {}, [SCENARIO_OF_THE_PLAN])
