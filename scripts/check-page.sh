#!/usr/bin/env bash
# Tests the page of `watch --listen` in headless Chromium; with `bench`, times it in a large plant.
# Needs python3 with venv, and chromium on the path or in CHROMIUM. BEARING_RUL names a binary, or else one is built.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1

if [ -z "${BEARING_RUL:-}" ]; then
    cargo build --locked --release
    BEARING_RUL=${CARGO_TARGET_DIR:-target}/release/bearing-rul
fi
BEARING_RUL=$(realpath "$BEARING_RUL")
export BEARING_RUL

python3 -m venv "$scratch/venv"
export PATH="$scratch/venv/bin:$PATH"
if [ "${1:-}" = bench ]; then
    pip install playwright
    python tests/browser/benchmark.py
else
    pip install playwright pytest mypy
    # The settings in pyproject.toml need the Python package.
    pytest -q -p no:cacheprovider -c /dev/null --rootdir tests/browser tests/browser
    mypy --cache-dir "$scratch/mypy" tests/browser
fi
