"""The blocking client. Threads may share one."""

import json
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, Self, Unpack

import httpx
from tenacity import Retrying

from recurse_client import _calls
from recurse_client.models import Batch, Comparison, Dataset, Judgment, Options, PairFormat, Rubric


class Client:
    """`url` and `key` default to RECURSE_URL and RECURSE_API_KEY. Times are in seconds."""

    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        timeout: float = 600,
        retries: int = 4,
        max_wait: float = 3600,
    ) -> None:
        self._http = httpx.Client(**_calls.connection(url, key, timeout))
        self._patience = retries, max_wait

    def judge(self, response: str, rubric: Rubric, **options: Unpack[Options]) -> Judgment:
        call = _calls.judging("judgments", {"response": response}, rubric, options)
        return Judgment.model_validate(self._json(call))

    def compare(self, first: str, second: str, rubric: Rubric, **options: Unpack[Options]) -> Comparison:
        call = _calls.judging("comparisons", {"responses": [first, second]}, rubric, options)
        return Comparison.model_validate(self._json(call))

    def version(self, judge: str = "default") -> str:
        """The `name@N` that a name or an alias means now."""
        return str(self._json(_calls.version(judge))["judge"])

    def upload(self, file: str | Path, name: str | None = None) -> Dataset:
        return Dataset.model_validate(self._json(_calls.upload(file, name)))

    def start_batch(self, dataset: str, judge: str | None = None) -> Batch:
        return Batch.model_validate(self._json(_calls.start_batch(dataset, judge)))

    def batch(self, batch_id: str) -> Batch:
        return Batch.model_validate(self._json(_calls.batch(batch_id)))

    def cancel(self, batch_id: str) -> Batch:
        return Batch.model_validate(self._json(_calls.batch(batch_id, "/cancel", "POST")))

    def wait(self, batch_id: str, interval: float = 2) -> Batch:
        """Returns the batch once it has ended, in whichever way."""
        while not (batch := self.batch(batch_id)).ended:
            time.sleep(interval)
        return batch

    def results(self, batch_id: str) -> Iterator[Judgment]:
        return map(Judgment.model_validate, self._lines(_calls.batch(batch_id, "/results")))

    def pairs(self, batch_id: str, format: PairFormat = "trl") -> Iterator[dict[str, Any]]:
        return self._lines(_calls.pairs(batch_id, format))

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def _json(self, call: _calls.Call) -> Any:
        return self._send(call, stream=False).json()

    def _lines(self, call: _calls.Call) -> Iterator[Any]:
        lines = _calls.Lines()
        with closing(self._send(call, stream=True)) as response:
            for chunk in response.iter_bytes():
                yield from map(json.loads, lines.feed(chunk))

    def _send(self, call: _calls.Call, stream: bool) -> httpx.Response:
        return Retrying(**_calls.Patience(*self._patience).rules())(self._attempt, call, stream)

    def _attempt(self, call: _calls.Call, stream: bool) -> httpx.Response:
        with call.request(self._http) as request:
            response = self._http.send(request, stream=stream)
        if not response.is_success:
            response.read()
            raise _calls.refusal(response)
        return response
