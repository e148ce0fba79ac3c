#!/usr/bin/env bash
# Installs the committed source as a wheel and from a git URL, each in a new environment, and runs a case in both.
set -euo pipefail
source=$(cd "$(dirname "$0")/.." && pwd)
python=$(sh "$source/scripts/find_python.sh")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

git clone --quiet "$source" clone
"$python" -m pip wheel --quiet --no-deps --wheel-dir wheels ./clone
for requirement in "$(echo wheels/*.whl)[bundled]" "shellmodel[bundled] @ git+file://localhost$source"; do
    "$python" -m venv --clear env
    env/bin/pip install --quiet "$requirement"
    rm -rf aspiration_patch.toml out cache
    env/bin/shellmodel init aspiration_patch
    SHELLMODEL_CACHE=cache env/bin/shellmodel run aspiration_patch.toml --out out
    env/bin/python -c 'import importlib.resources as r; assert (r.files("shellmodel") / "py.typed").is_file()'
done
