"""Inspect's model_graded_qa must report the judge's own verdicts, and an error where there is none."""

import os

import live
from inspect_ai import Task, eval
from inspect_ai.dataset import Sample
from inspect_ai.model import ModelOutput
from inspect_ai.scorer import model_graded_qa
from inspect_ai.solver import Generate, Solver, TaskState, solver

from recurse_client import Client


@solver  # type: ignore[untyped-decorator]
def canned() -> Solver:
    async def solve(state: TaskState, generate: Generate) -> TaskState:
        state.output = ModelOutput.from_content("canned", state.metadata["response"])
        return state

    return solve


judge, key = live.judge(), live.key()
os.environ.update(RECURSE_BASE_URL=f"{live.URL}/v1", RECURSE_API_KEY=key)
cases = live.cases()
dataset = [
    Sample(input=prompt, target=criterion, metadata={"response": response})
    for prompt, response, criterion in [*cases, ("Count.", live.too_long(), "It counts.")]
]
task = Task(dataset=dataset, solver=canned(), scorer=model_graded_qa(model=f"openai-api/recurse/{judge}"))
(log,) = eval(task, model=None, display="none", fail_on_error=False, max_retries=0)

*graded, refused = log.samples
client = Client(key=key)
for sample, (prompt, response, criterion) in zip(graded, cases, strict=True):
    direct = client.judge(response, [criterion], prompt=prompt, judge=judge, cache=False)
    live.require(sample.error is None, sample.error)
    score = sample.scores["model_graded_qa"]
    live.require(score.value == ("C" if direct.score == 1 else "I"), score)
    live.require(sample.model_usage[f"openai-api/recurse/{judge}"].input_tokens == direct.usage.input_tokens, sample.id)
live.require(not refused.scores and "too long" in refused.error.message, refused.scores or refused.error.message[-300:])
correct = sum(sample.scores["model_graded_qa"].value == "C" for sample in graded)
print(f"{len(graded)} grades equal the judge's ({correct} correct); one too long is an error")
