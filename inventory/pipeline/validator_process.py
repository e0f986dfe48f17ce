"""The process that runs Great Expectations. `validator.py` starts it as a script and sends it frames.

A request is a pickled (suite, frame), where the suite is in Great Expectations' JSON form.
The reply is a result for each expectation, or the reason that the suite is not valid.
"""

import gc
import os
import pickle
import queue
import sys
import threading
from typing import Any

_EXAMPLES = 3
_NICENESS = 5  # the build needs us only at its end, so its own threads go first


def _listen(requests: "queue.Queue[bytes]") -> None:
    """The pipe closes when the building process ends, however it ends, and then this one ends too."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(mode="ephemeral", project_config=config)
    asset = context.data_sources.add_pandas("warehouse").add_dataframe_asset("finished tables")
    return asset.add_batch_definition_whole_dataframe("whole")


def _plain(result: Any) -> dict[str, Any]:
    faults = [result.exception_info, *result.exception_info.values()]
    messages = (
        fault["exception_message"]
        for fault in faults
        if hasattr(fault, "get") and fault.get("raised_exception")
    )
    return {
        "success": bool(result.success),
        "severity": result.expectation_config.to_json_dict().get("severity", "critical"),
        "fault": next(messages, None),
        **result.to_json_dict()["result"],
    }


def _validate(definition: Any, suite: dict[str, Any], frame: Any) -> list[dict[str, Any]] | str:
    from great_expectations import ExpectationSuite
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    try:
        # Results come back in another order, so each expectation carries its position.
        numbered: list[dict[str, Any]] = [
            {**one, "id": None, "meta": {"position": i}} for i, one in enumerate(suite["expectations"])
        ]
        # A suite that is given dicts skips the invalid ones in silence, so they are converted here.
        expectations = [ExpectationConfiguration(**one).to_domain_obj() for one in numbered]
        checked = definition.get_batch({"dataframe": frame}).validate(
            ExpectationSuite("suite", expectations, suite_parameters=suite.get("suite_parameters")),
            result_format={"result_format": "SUMMARY", "partial_unexpected_count": _EXAMPLES},
        )
    except Exception as error:  # it has no common base for the faults of a suite
        return f"{type(error).__name__}: {error}"
    return [
        {"position": result.expectation_config.meta["position"], **_plain(result)}
        for result in checked.results
    ]


def main() -> None:
    """Answer requests until the pipe closes."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's prints must not mix with the replies
    requests: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    gc.disable()  # the import makes no garbage, so collecting only slows it
    definition = _batch_definition()
    gc.freeze()
    gc.enable()
    while True:
        pickle.dump(_validate(definition, *pickle.loads(requests.get())), replies)
        replies.flush()


if __name__ == "__main__":
    main()
