"""The experiment of docs/experiment.md. Run it with `python3 -m scripts.experiment`."""
