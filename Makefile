# `make demo` and `make test` do their own set-up. The other targets are in docs/install.md and contributing.md.

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
BUILT := $(or $(CARGO_TARGET_DIR),$(CURDIR)/target)/release
LIBRARY := $(BUILT)/libbackray.a
OCTAVE := octave-cli --no-init-file --no-history --quiet
TOOLS := build/tools/bin
PYTEST := build/python/bin/python -m pytest --quiet -p no:cacheprovider
GATEWAY := $(wildcard matlab/gateway/*) include/backray.h matlab/backray_build.m
# CI sets TEST_CARGO=scripts/cargo-linted, TEST_FEATURES=mpi and WERROR=-Werror.
TEST_CARGO ?= cargo
CHECKED = scripts/cargo-checked $(BUILT) $(TEST_CARGO)
KERNEL_TESTS := kernels:: orientations:: volume:: physics::products blocks::each_view
# Without this folder, the tests on measured scans say that they were skipped.
export BACKRAY_SCANS ?= $(wildcard $(CURDIR)/../shared/scans)
# Python compiles only the modules that are used, and keeps them out of the sources.
export PYTHONPYCACHEPREFIX := $(CURDIR)/build/pycache
WARNINGS := '-Wall', '-Wextra'$(if $(WERROR),$(shell echo ", '$(WERROR)'"))
BUILD_GATEWAY = addpath('matlab'); backray_build('$(1)', '$(LIBRARY)', {$(WARNINGS)})

.PHONY: all library header octave mex wheel demo test test-rust test-rust-checked test-rust-release test-header test-c \
	test-octave test-python test-formats test-install test-matlab test-mpi test-arm test-windows test-sanitizer \
	lint lint-without-clippy bench install dist clean rust octave-packages FORCE

all: library

library: $(LIBRARY)

rust:
	@command -v cargo >/dev/null || { echo 'Backray needs Rust. Install it with rustup, then run make again.' >&2; exit 1; }
	@command -v cc >/dev/null || scripts/need gcc libc6-dev

$(LIBRARY): FORCE | rust
	cargo build --release --locked $(if $(FEATURES),--features $(FEATURES))

header: rust
	BACKRAY_WRITE_HEADER=1 cargo test --locked --package backray-header

octave-packages:
	@scripts/need g++ octave octave-dev gnuplot-nox fonts-freefont-otf

octave: matlab/backray_gateway_oct.oct

matlab/backray_gateway_oct.oct: $(LIBRARY) $(GATEWAY) octave/oct_adapter.cpp | octave-packages
	$(OCTAVE) --eval "$(call BUILD_GATEWAY,oct)"

matlab/backray_gateway_mex.mex: $(LIBRARY) $(GATEWAY) | octave-packages
	$(OCTAVE) --eval "$(call BUILD_GATEWAY,mex)"

ifeq ($(shell command -v matlab),)
mex: matlab/backray_gateway_mex.mex
else
mex: $(LIBRARY)
	matlab -batch "$(call BUILD_GATEWAY,mex)"
endif

wheel: build/wheel/built

# The library is a prerequisite by its time, which changes only if cargo had work to do.
build/wheel/built: $(LIBRARY) include/backray.h python/pyproject.toml python/hatch_build.py \
		$(wildcard python/src/backray/*.py) | build/python/made
	rm -rf $(@D)
	BACKRAY_BUILT=$(abspath $(BUILT)) build/python/bin/pip wheel --quiet --no-deps --wheel-dir $(@D) ./python
	touch $@

build/%/made:
	@scripts/need python3-venv
	python3 -m venv $(@D)
	touch $@

# The packages of an environment, and then ours.
build/python/installed: tests/python/requirements.txt | build/python/made
build/peers/installed: benches/requirements.txt | build/peers/made
build/tools/installed: tests/linters.txt | build/tools/made
build/python/installed build/peers/installed build/tools/installed:
	$(@D)/bin/pip install --quiet --no-compile --requirement $^
	touch $@

build/python/backray build/peers/backray: build/%/backray: build/%/installed build/wheel/built
	$(@D)/bin/pip install --quiet --no-deps --force-reinstall build/wheel/*.whl
	touch $@

demo: octave
	$(OCTAVE) --path matlab --path examples --eval "demo_unmatched; demo_phantom"

test: test-rust test-c test-octave test-python test-formats test-install test-matlab

test-rust: test-header test-rust-checked test-rust-release

test-rust-checked: $(LIBRARY)
	$(CHECKED) test $(if $(TEST_FEATURES),--features $(TEST_FEATURES))
	$(CHECKED) test $(if $(TEST_FEATURES),--features $(TEST_FEATURES)) --test library -- --ignored $(KERNEL_TESTS)

test-header: rust
	$(TEST_CARGO) test --locked --package backray-header

test-rust-release: $(LIBRARY)
	cargo test --release --locked $(if $(FEATURES),--features $(FEATURES)) --test library \
		$(if $(BACKRAY_SCANS),-- --include-ignored)

test-c: $(LIBRARY)
	@scripts/need g++ cmake valgrind
	scripts/install $(BUILT) $(VERSION) build/prefix
	cmake -S tests/c -B build/c -DCMAKE_PREFIX_PATH=$(CURDIR)/build/prefix -DCMAKE_BUILD_TYPE=RelWithDebInfo --log-level=WARNING
	cmake --build build/c --parallel 2
	ctest --test-dir build/c --output-on-failure --parallel 2

test-octave: test-gateway-oct test-gateway-mex

test-gateway-oct: matlab/backray_gateway_oct.oct
test-gateway-mex: matlab/backray_gateway_mex.mex
# The long tests of numerics and of the m-files would tell nothing more about the second gateway.
test-gateway-mex: ONLY ?= ^(?!scans/|papers/|examples/test_(demos|plots)|options/test_(every|gmres)|hardening/test_wrong_classes_and).
test-gateway-%:
	@scripts/need python3 xvfb xauth libgl1-mesa-dri
	BACKRAY_GATEWAY=$* $(OCTAVE) --path matlab --path tests/octave --eval "exit(run_tests('$(ONLY)') > 0)"

test-python: build/python/backray
	$(PYTEST) tests/python

test-formats: build/python/backray
	$(PYTEST) tests/formats

test-install: dist wheel
	@scripts/need g++ cmake pkg-config git
	tests/install/run $(BUILT) $(VERSION)

test-matlab: $(LIBRARY) build/tools/installed | octave-packages
	tests/matlab/run $(LIBRARY)

test-arm test-windows: test-%:
	tests/cross/$*

test-sanitizer: rust
	tests/sanitizer $(KERNEL_TESTS)

test-mpi:
	@scripts/need libopenmpi-dev openmpi-bin libclang-dev pkg-config
	tests/mpi/run $(BUILT)

lint: lint-without-clippy
	cargo clippy --locked --workspace --all-targets -- -D warnings

lint-without-clippy: build/tools/installed
	cargo fmt --all --check
	$(TOOLS)/mh_lint --brief matlab examples benches tests/octave tests/matlab/[a-z]*_*.m
	$(TOOLS)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(TOOLS)/ruff check --quiet python examples benches tests
	$(TOOLS)/ruff format --quiet --check python examples benches tests
	$(TOOLS)/mypy --strict --ignore-missing-imports --cache-dir build/mypy python/src python/hatch_build.py \
		examples benches tests/octave/interrupt.py tests/matlab tests/cross

bench: octave build/peers/backray
	build/peers/bin/python benches/run.py $(BUILT) $(ONLY)

install: $(LIBRARY)
	scripts/install $(BUILT) $(VERSION) "$(PREFIX)" "$(DESTDIR)"

dist: octave mex
	scripts/dist $(BUILT) $(VERSION) build/dist

clean:
	cargo clean
	rm -rf build matlab/backray_gateway_*
