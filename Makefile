BIN := .venv/bin
EXTRAS := bundled,dev
RANKS := 2

.PHONY: setup demo test lint validate bench clean

setup: .venv/.ready

.venv/.ready: pyproject.toml constraints.txt
	@test -x $(BIN)/python || { python=$$(sh scripts/find_python.sh) && "$$python" -m venv .venv; }
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[$(EXTRAS)]'
	@touch $@

demo: setup
	$(BIN)/mpiexec -n $(RANKS) $(BIN)/shellmodel run demos/cases/aspiration_patch.toml --out out/demo --overwrite

test: setup
	$(BIN)/python -m pytest --quiet --numprocesses 2 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: setup
	$(BIN)/python -m benchmarks.validation $(STUDIES)

bench: setup
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[bench]'
	$(BIN)/python -m benchmarks.speed $(MEASURES)

clean:
	rm -rf .venv out build *.egg-info
