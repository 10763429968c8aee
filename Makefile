# A thin layer over CMake; docs/development.md describes each target.
# Each installs the system packages that it lacks, unless INSTALL_PACKAGES=no.

BUILD ?= build
PREFIX ?= /usr/local
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
PYTHON ?= /usr/bin/python3
DEMO ?= chamber
ROOTS ?= /tmp/periblast-roots
FUZZ_SECONDS ?= 120

MAKEFLAGS += --no-print-directory
export PERIBLAST_BUILD = $(BUILD)
export CMAKE_BUILD_PARALLEL_LEVEL = $(JOBS)
export INSTALL_PACKAGES

# MPI=yes installs MPI and insists on it, and MPI=no builds without. By default a build uses MPI if
# it is there, and only the tests and the linters install it.
MPI ?=
ifneq ($(filter-out yes no auto,$(MPI)),)
$(error MPI is '$(MPI)'; expected yes, no or auto)
endif
override CMAKE_FLAGS += $(if $(MPI),-DPERIBLAST_MPI=$(MPI))
TEST_GROUPS = test $(if $(filter no,$(MPI)),,mpi)

PACKAGES = scripts/packages.sh build $(if $(filter yes,$(MPI)),mpi)
COMPILE = scripts/build.sh

.PHONY: all demo test test-sanitized test-arm64 test-manual test-install verify bench fuzz lint \
	install package clean
.NOTPARALLEL:

all:
	@$(PACKAGES)
	@$(COMPILE) $(BUILD) periblast_product $(CMAKE_FLAGS)

demo: all
	$(BUILD)/periblast run examples/$(DEMO).yaml -o results/$(DEMO) --force
	@echo "Open $(CURDIR)/results/$(DEMO)/report.html in a browser."

test:
	@$(PACKAGES) $(TEST_GROUPS)
	@$(COMPILE) $(BUILD) all -DPERIBLAST_TESTS=ON $(CMAKE_FLAGS)
	@$(PYTHON) scripts/run_tests.py --jobs $(JOBS) $(TESTS)

test-sanitized:
	@$(MAKE) test BUILD=$(BUILD)/sanitized CMAKE_FLAGS="-DPERIBLAST_SANITIZE=ON $(CMAKE_FLAGS)"

test-arm64:
	@$(PACKAGES) test arm64
	@$(COMPILE) $(BUILD) verify_portable -DPERIBLAST_TESTS=ON $(CMAKE_FLAGS)
	@scripts/check_arm64.sh $(BUILD) $(JOBS)

test-manual: all
	@$(PACKAGES) test
	@$(PYTHON) -m pytest -q tests/manual

test-install:
	@scripts/packages.sh roots
	@scripts/check_install.sh $(ROOTS)

verify:
	@$(PACKAGES) $(TEST_GROUPS)
	@$(COMPILE) $(BUILD) all -DPERIBLAST_TESTS=ON $(CMAKE_FLAGS)
	@$(PYTHON) tests/verification/verify.py --jobs $(JOBS) $(ROWS)

bench:
	@$(PACKAGES) bench $(if $(filter ranks,$(or $(PARTS),ranks)),mpi) \
		$(if $(filter peers,$(or $(PARTS),peers)),peers)
	@$(COMPILE) $(BUILD) "periblast benchmarks" -DPERIBLAST_TESTS=ON $(CMAKE_FLAGS)
	@$(COMPILE) $(BUILD)/scalar benchmarks -DPERIBLAST_TESTS=ON -DPERIBLAST_VECTORS=OFF $(CMAKE_FLAGS)
	@$(PYTHON) bench/bench.py --build $(BUILD) $(BENCH_FLAGS) $(PARTS)

fuzz:
	@$(PACKAGES) fuzz
	@CC=clang $(COMPILE) $(BUILD)/fuzz all -DPERIBLAST_FUZZ=ON -DPERIBLAST_SANITIZE=ON
	@scripts/fuzz.sh $(BUILD)/fuzz $(FUZZ_SECONDS) $(TARGETS)

lint:
	@$(PACKAGES) mpi test lint
	@scripts/lint.sh $(JOBS)

install: all
	cmake --install $(BUILD) --prefix "$(PREFIX)"
	@if [ -z "$(DESTDIR)" ] && [ -w /etc/ld.so.cache ]; then /sbin/ldconfig; fi

package: all
	@$(PACKAGES) package
	cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD)
