import json
import pickle
from typing import Any

import pytest
from conftest import Request, Server, judgment

from recurse_client import ApiError
from recurse_client.rewards import TrlReward, UnscoredError, verl_reward


def by_response(request: Request) -> tuple[int, Any]:
    if request.path.startswith("/v1/judges/"):
        return 200, {"judge": "j@3"}
    response = json.loads(request.body)["response"]
    if response in ("response", "rubric"):
        return 422, {"detail": "refused", "field": response}
    return 200, judgment(None, "truncated") if response == "cut" else judgment(json.loads(response))


@pytest.fixture(autouse=True)
def judge(server: Server) -> None:
    server.otherwise = by_response


def test_trl_gets_a_reward_for_each_completion_in_order_from_one_version(server: Server) -> None:
    reward = pickle.loads(pickle.dumps(TrlReward(judge="j", on_unscored=None)))
    completions = [[{"role": "assistant", "content": text}] for text in ("0.5", "cut", "-1", "response")]
    server.script = [(429, {"detail": "busy"})] * 6

    for _ in range(2):
        rewards = reward(prompts=["p"] * 4, completions=completions, rubric=[["c"]] * 4, trainer_state=None)
        assert rewards == [0.5, None, -1, None]

    assert [request.path for request in server.requests[6:]].count("/v1/judges/j") == 1
    assert {json.loads(request.body)["judge"] for request in server.requests if request.body} == {"j@3"}


def test_unscored_is_never_a_silent_zero() -> None:
    with pytest.raises(UnscoredError, match="no verdict"):
        TrlReward(rubric=["c"])(prompts=["p"], completions=["cut"])
    assert TrlReward(rubric=["c"], on_unscored=-2)(prompts=["p"], completions=["cut"]) == [-2]


def test_a_fault_of_the_set_up_is_not_taken_for_unscored() -> None:
    lenient = TrlReward(rubric=["c"], on_unscored=0)
    with pytest.raises(ApiError):
        lenient(prompts=["p"], completions=["rubric"])
    with pytest.raises(ValueError, match="positive points"):
        lenient(prompts=["p"], completions=["null"])
    with pytest.raises(ValueError, match="column"):
        TrlReward()(prompts=["p"], completions=["1"])


def test_verl_gets_the_same_keys_for_every_sample(server: Server) -> None:
    sample: dict[str, Any] = {"data_source": "d", "ground_truth": '["c"]', "extra_info": {"prompt": "p"}}

    assert verl_reward(solution_str="0.25", **sample) == {"score": 0.25, "unscored": 0}
    assert verl_reward(solution_str="cut", on_unscored=-1, **sample) == {"score": -1, "unscored": 1}
    assert json.loads(server.requests[-1].body) == {"prompt": "p", "judge": "j@3", "response": "cut", "rubric": ["c"]}
    with pytest.raises(ValueError, match="abstain"):
        verl_reward(solution_str="1", on_unscored=None, **sample)
