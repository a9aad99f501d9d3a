# The hooks use the tools that scripts/test installs in .venv.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types: [python]
      - id: typecheck
        name: mypy
        entry: scripts/typecheck
        language: system
        types: [python]
        pass_filenames: false
