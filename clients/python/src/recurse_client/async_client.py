"""The client for asyncio, method for method like the blocking one."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import aclosing
from pathlib import Path
from typing import Any, Self, Unpack

import httpx
from tenacity import AsyncRetrying

from recurse_client import _calls
from recurse_client.models import Batch, Comparison, Dataset, Judgment, Options, PairFormat, Rubric


class AsyncClient:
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
        self._http = httpx.AsyncClient(**_calls.connection(url, key, timeout))
        self._patience = retries, max_wait

    async def judge(self, response: str, rubric: Rubric, **options: Unpack[Options]) -> Judgment:
        call = _calls.judging("judgments", {"response": response}, rubric, options)
        return Judgment.model_validate(await self._json(call))

    async def compare(self, first: str, second: str, rubric: Rubric, **options: Unpack[Options]) -> Comparison:
        call = _calls.judging("comparisons", {"responses": [first, second]}, rubric, options)
        return Comparison.model_validate(await self._json(call))

    async def version(self, judge: str = "default") -> str:
        """The `name@N` that a name or an alias means now."""
        return str((await self._json(_calls.version(judge)))["judge"])

    async def upload(self, file: str | Path, name: str | None = None) -> Dataset:
        return Dataset.model_validate(await self._json(_calls.upload(file, name)))

    async def start_batch(self, dataset: str, judge: str | None = None) -> Batch:
        return Batch.model_validate(await self._json(_calls.start_batch(dataset, judge)))

    async def batch(self, batch_id: str) -> Batch:
        return Batch.model_validate(await self._json(_calls.batch(batch_id)))

    async def cancel(self, batch_id: str) -> Batch:
        return Batch.model_validate(await self._json(_calls.batch(batch_id, "/cancel", "POST")))

    async def wait(self, batch_id: str, interval: float = 2) -> Batch:
        """Returns the batch once it has ended, in whichever way."""
        while not (batch := await self.batch(batch_id)).ended:
            await asyncio.sleep(interval)
        return batch

    async def results(self, batch_id: str) -> AsyncIterator[Judgment]:
        async for line in self._lines(_calls.batch(batch_id, "/results")):
            yield Judgment.model_validate(line)

    def pairs(self, batch_id: str, format: PairFormat = "trl") -> AsyncIterator[dict[str, Any]]:
        return self._lines(_calls.pairs(batch_id, format))

    async def aclose(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *failure: object) -> None:
        await self.aclose()

    async def _json(self, call: _calls.Call) -> Any:
        return (await self._send(call, stream=False)).json()

    async def _lines(self, call: _calls.Call) -> AsyncIterator[Any]:
        lines = _calls.Lines()
        async with aclosing(await self._send(call, stream=True)) as response:
            async for chunk in response.aiter_bytes():
                for line in lines.feed(chunk):
                    yield json.loads(line)

    async def _send(self, call: _calls.Call, stream: bool) -> httpx.Response:
        return await AsyncRetrying(**_calls.Patience(*self._patience).rules())(self._attempt, call, stream)

    async def _attempt(self, call: _calls.Call, stream: bool) -> httpx.Response:
        with call.request(self._http) as request:
            response = await self._http.send(request, stream=stream)
        if not response.is_success:
            await response.aread()
            raise _calls.refusal(response)
        return response
