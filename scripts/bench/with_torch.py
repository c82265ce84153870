"""Times transformers or TRL: with_torch.py generate|step DTYPE REPEATS."""

import sys
import tempfile
import time
from typing import Any

import torch
import workload as size
from datasets import Dataset
from peft import LoraConfig
from transformers import AutoModelForCausalLM, AutoTokenizer, TrainerCallback
from trl import GRPOConfig, GRPOTrainer


def generate(model: Any, prompts: list[list[int]], length: int) -> Any:
    ids = torch.tensor(prompts)
    with torch.no_grad():
        return model.generate(
            input_ids=ids,
            attention_mask=torch.ones_like(ids),
            do_sample=True,
            top_k=0,
            min_new_tokens=length,
            max_new_tokens=length,
            use_cache=True,
        )


def time_generation(model: Any) -> list[float]:
    def once() -> None:
        generate(
            model, [size.tokens(size.PROMPT_TOKENS) for _ in range(size.PROMPTS)] * size.SAMPLES, size.REPLY_TOKENS
        )

    return [size.timed(once) for _ in range(size.repeats() + 1)]


def time_steps(model: Any, bfloat16: bool) -> list[float]:
    tokenizer = AutoTokenizer.from_pretrained(size.MODEL)
    steps = size.repeats() + 1
    ends: list[float] = []

    def audit(prompts: list[str], completion_ids: list[list[int]], **unused: Any) -> list[float]:
        """The live policy is the checker."""
        instruction = size.tokens(size.AUDIT_INSTRUCTION_TOKENS)
        asked = [
            tokenizer.encode(prompt) + reply + instruction
            for prompt, reply in zip(prompts, completion_ids, strict=True)
        ]
        return [float(audited[-1] % 5) for audited in generate(trainer.model, asked, size.AUDIT_TOKENS)]

    class Clock(TrainerCallback):  # type: ignore[misc]
        def on_step_end(self, *unused: Any, **more: Any) -> None:
            ends.append(time.perf_counter())

    words = [" the", " a", " of", " and", " to", " in", " is", " it"]
    texts = [
        "".join(words[token % len(words)] for token in size.tokens(size.PROMPT_TOKENS))
        for _ in range(steps * size.PROMPTS)
    ]
    with tempfile.TemporaryDirectory() as scratch:
        settings = GRPOConfig(
            output_dir=scratch,
            use_cpu=True,
            bf16=bfloat16,
            max_steps=steps,
            num_generations=size.SAMPLES,
            per_device_train_batch_size=4,
            gradient_accumulation_steps=size.PROMPTS * size.SAMPLES // 4,
            max_completion_length=size.REPLY_TOKENS,
            generation_kwargs={"min_new_tokens": size.REPLY_TOKENS},
            importance_sampling_level="sequence",
            gradient_checkpointing=False,
            beta=0.0,
            save_strategy="no",
            report_to="none",
            disable_tqdm=True,
        )
        trainer = GRPOTrainer(
            model=model,
            processing_class=tokenizer,
            reward_funcs=audit,
            args=settings,
            train_dataset=Dataset.from_dict({"prompt": texts}),
            peft_config=LoraConfig(r=8, lora_alpha=16, target_modules="all-linear", task_type="CAUSAL_LM"),
            callbacks=[Clock()],
        )
        began = time.perf_counter()
        trainer.train()
    return [end - start for start, end in zip([began, *ends], ends, strict=False)]


if __name__ == "__main__":
    work, dtype = sys.argv[1:3]
    torch.set_num_threads(size.THREADS)
    loaded = AutoModelForCausalLM.from_pretrained(size.MODEL, dtype=getattr(torch, dtype), attn_implementation="sdpa")
    size.report(time_generation(loaded) if work == "generate" else time_steps(loaded, dtype == "bfloat16"))
