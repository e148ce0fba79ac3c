#!/bin/sh
# Prints a Python 3.12 or newer that really runs: a pyenv shim can exist and still fail.
for candidate in "${PYTHON:-python3}" python3.12 python3.13 python3.14 \
    "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[234]*/bin/python; do
    if "$candidate" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null; then
        echo "$candidate"
        exit 0
    fi
done
echo "shellmodel needs Python 3.12 or newer, with its venv module. Install one, or name it: make PYTHON=/path/to/python" >&2
exit 1
