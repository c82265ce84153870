"""A client for RecurSE's judging API."""

from recurse_client._calls import ApiError
from recurse_client.async_client import AsyncClient
from recurse_client.client import Client
from recurse_client.models import Batch, Comparison, Criterion, Dataset, Judgment, Message, Prompt, Rubric

__all__ = [
    "ApiError",
    "AsyncClient",
    "Batch",
    "Client",
    "Comparison",
    "Criterion",
    "Dataset",
    "Judgment",
    "Message",
    "Prompt",
    "Rubric",
]
