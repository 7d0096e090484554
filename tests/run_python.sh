#!/bin/sh
# Runs one Python test file from the workspace root.
export PYTHONDONTWRITEBYTECODE=1 PYTHONPATH="$PWD" PYTHONUTF8=1
exec /usr/bin/python3 "$@"
