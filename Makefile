# Each target installs what it needs. See docs/development.md.

PYTHON ?= python3
BIN := .venv/bin
SOFTGPU := build/softgpu
WARNINGS := -Wall -Wextra -Werror
SOURCES := $(shell find turbo_py/native -name '*.h' -o -name '*.cpp' -o -name '*.cu*')
NATIVE := $(SOURCES) $(shell find tests -name '*.h' -o -name '*.cpp' -o -name '*.cuh')

export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo quick test test-on-card card-kit rehearse-kit lint format thorough fuzz install minizinc softgpu clean
.DELETE_ON_ERROR:

# A new compiler's new warning must not stop a user.
demo: WARNINGS :=
demo: install minizinc
	MZN_SOLVER_PATH=. minizinc --solver turbo-py examples/workshop.mzn

quick: .venv/dev.stamp install minizinc
	CUDA_VISIBLE_DEVICES= $(BIN)/pytest --numprocesses auto -m 'not (card or software or slow)'

# PyCUDA takes as long to build as all the rest, so it goes first and has a core to itself.
test: minizinc $(SOFTGPU)/libcuda.so.1
	@$(MAKE) --no-print-directory -j2 $(SOFTGPU)/pycuda.stamp lint \
	    $(patsubst %,$(SOFTGPU)/kernels-%.so,fast checked)
	tests/softgpu/run $(BIN)/pytest --numprocesses auto
	@if $(BIN)/python -c 'from turbo_py.backends.cuda.card import *; usable_cards()' 2>/dev/null; \
	then $(MAKE) --no-print-directory test-on-card; \
	else echo "No usable GPU: the CUDA engine was tested on the software device only."; fi

# All that a node without a network needs to test and measure its card. See docs/gpu.md.
# PyCUDA is linked to the software device, whose place the node's driver takes.
KIT_PYTHON ?= 3.12
BUILD_KIT := LD_LIBRARY_PATH=$(CURDIR)/$(SOFTGPU) $(BIN)/python challenge-runs kit

card-kit: .venv/dev.stamp install $(SOFTGPU)/libcuda.so.1
	$(BUILD_KIT) $(if $(INSTANCES),"$(INSTANCES)") --python "$(KIT_PYTHON)" --out build/card-kit

# By default from a kit for this machine's own Python. KIT=build/card-kit needs no network.
KIT ?= build/own-kit

test-on-card: $(KIT)/kit.json
	rm -rf build/on-card
	$(KIT)/run check --out build/on-card

build/own-kit/kit.json: pyproject.toml $(NATIVE) \
    $(shell find turbo_py tests challenge-runs/harness -name '*.py')
	@$(MAKE) --no-print-directory .venv/dev.stamp install $(SOFTGPU)/libcuda.so.1
	$(BUILD_KIT) --python $(BIN)/python --out $(@D)

rehearse-kit: card-kit softgpu
	tests/softgpu/rehearse build/card-kit "$(KIT_PYTHON)" build/rehearsal $(ARGUMENTS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	@$(BIN)/clang-format --dry-run --Werror $(NATIVE)

format: .venv/dev.stamp
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	@$(BIN)/clang-format -i $(NATIVE)

thorough: .venv/dev.stamp minizinc softgpu
	THOROUGH=1 RANDOM_MODELS=20000 SCHEDULES=5000 tests/softgpu/run $(BIN)/pytest --numprocesses auto

# The targets take turns, and share the time. Their inputs stay in build/fuzz for the next run.
# In a copy of the package, the native library is built with coverage counters and the sanitizers.
# Their runtime comes with atheris.
SECONDS ?= 600
TARGETS ?= scanner text json solver
CLANG ?= clang++
SANITIZE := $(CLANG) -std=c++17 -O1 -g -fsanitize=address,undefined -fno-sanitize=vptr,function \
    -fno-sanitize-recover=all -Iturbo_py/native
FUZZ := PYTHONPATH=.:../.. ../../$(BIN)/python ../../tests/fuzz.py

fuzz: build/fuzz/scanner build/fuzz/_native.abi3.so .venv/dev.stamp
	$(BIN)/pip install --quiet atheris
	rm -rf build/fuzz/turbo_py && cp -r turbo_py build/fuzz/
	cp build/fuzz/_native.abi3.so build/fuzz/turbo_py/native/
	cd build/fuzz && for target in $(TARGETS); do \
	    ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD="$$(echo $(CURDIR)/.venv/lib/*/site-packages/asan_with_fuzzer.so)" \
	    $(FUZZ) $$target -max_total_time=$$(($(SECONDS) / $(words $(TARGETS)))) || exit; done

build/fuzz/scanner: tests/fuzz_scanner.cpp $(SOURCES)
	@mkdir -p $(@D)
	$(SANITIZE) -fsanitize=fuzzer $< -o $@ || { echo "error: make fuzz needs Clang and libFuzzer:" \
	    "apt-get install clang libclang-rt-dev, or set CLANG" >&2; exit 1; }

build/fuzz/_native.abi3.so: $(SOURCES) | build/fuzz/scanner
	$(SANITIZE) -fsanitize=fuzzer-no-link -fPIC -shared $(filter %.cpp,$^) -o $@

install: .venv/install.stamp .venv/bytecode.stamp

minizinc:
	@scripts/require minizinc

clean:
	rm -rf .venv build *.egg-info turbo_py/native/*.so

$(BIN)/pip:
	scripts/require python $(PYTHON)
	$(PYTHON) -m venv .venv

.venv/install.stamp: pyproject.toml setup.py $(filter-out turbo_py/native/cuda/%,$(SOURCES)) | $(BIN)/pip
	CXXFLAGS="$(WARNINGS) $(CXXFLAGS)" $(BIN)/pip install --quiet --editable .
	touch $@

# As pip would for a wheel: where Python may not write bytecode, every start would compile.
.venv/bytecode.stamp: $(shell find turbo_py -name '*.py') | $(BIN)/pip
	$(BIN)/python -m compileall -q turbo_py
	touch $@

.venv/dev.stamp: pyproject.toml | $(BIN)/pip
	CXXFLAGS="$(WARNINGS) $(CXXFLAGS)" $(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/install.stamp

include tests/softgpu/build.mk
