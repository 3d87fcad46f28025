# `pre-commit install` runs CI's own checks before each commit, at the versions that requirements.txt pins.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, snakefmt and mypy
        entry: make lint
        language: system
        pass_filenames: false
