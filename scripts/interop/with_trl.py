"""TRL takes GRPO steps on the judge's rewards, and DPO steps on a batch's pairs. The policy is a tiny random model."""

import json
import math
from pathlib import Path

import live
from datasets import Dataset
from trl import DPOConfig, DPOTrainer, GRPOConfig, GRPOTrainer

from recurse_client import Client
from recurse_client.rewards import TrlReward

POLICY = str(live.ROOT / "fixtures/models/qwen2")
STEPS = 3
SETTINGS = {"max_steps": STEPS, "logging_steps": 1, "use_cpu": True, "bf16": False, "report_to": "none"}
QUIET = {"save_strategy": "no", "disable_tqdm": True, "gradient_checkpointing": False}

judge, key = live.judge(), live.key()
instances = live.samples("validation")[:6]
rubrics = [[item["criterion"] for item in instance["rubric"]] for instance in instances]

prompts = [{"prompt": [{"role": "user", "content": "Summarize the news."}], "rubric": rubric} for rubric in rubrics]
grpo = GRPOTrainer(
    POLICY,
    reward_funcs=TrlReward(judge, key=key),
    args=GRPOConfig(
        "grpo", num_generations=4, per_device_train_batch_size=4, max_completion_length=16, **SETTINGS, **QUIET
    ),
    train_dataset=Dataset.from_list(prompts),
)
grpo.train()
rewards = [entry["rewards/recurse/mean"] for entry in grpo.state.log_history if "rewards/recurse/mean" in entry]
live.require(len(rewards) == STEPS and all(0 <= reward <= 1 for reward in rewards), grpo.state.log_history)
print(f"GRPO: mean rewards {rewards}")

responses = [
    {"prompt": f"Summarize notice {number}.", "response": response, "rubric": rubric}
    for number, (instance, rubric) in enumerate(zip(instances, rubrics, strict=True))
    for response in (instance["response"], "", "No.", "Yes, all of that is true.")
]
Path("responses.jsonl").write_text("\n".join(map(json.dumps, responses)))
client = Client(key=key)
batch = client.wait(client.start_batch(client.upload("responses.jsonl").id, judge).id)
live.require(batch.status == "succeeded" and len(list(client.results(batch.id))) == len(responses), batch)
pairs = list(client.pairs(batch.id))
live.require(
    pairs, "the judge gave all responses to each prompt the same points, so there is no pair; try another JUDGE"
)
dpo = DPOTrainer(
    POLICY,
    args=DPOConfig("dpo", per_device_train_batch_size=2, learning_rate=1e-3, **SETTINGS, **QUIET),
    train_dataset=Dataset.from_list(pairs),
)
dpo.train()
losses = [entry["loss"] for entry in dpo.state.log_history if "loss" in entry]
live.require(len(losses) == STEPS and all(map(math.isfinite, losses)), dpo.state.log_history)
print(f"DPO: {len(pairs)} pairs from {len(instances)} prompts, losses {losses}")
