"""A long run of the full model, as a worker does it."""

import core
from app.jobs.running import Running
from app.routing import dumps
from app.simulations.schemas import SimulationOrder, answer_body


def simulate(running: Running) -> None:
    order = SimulationOrder.model_validate_json(running.payload)
    reference = order.model.model_dump(exclude_none=True) if order.model else None
    source = order.scenario or running.model(**reference or {})
    answer = core.simulate(
        source, order.request, limits=running.queue.settings.limits, progress=running.report
    )
    result = dumps(answer_body(answer, reference, order.warnings))
    running.succeed(lambda _: result)
