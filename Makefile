GO ?= go
LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)
# Programs that were written against this commit, release 1, must keep working.
RELEASE := d382107
KERNELS := sim/internal/avx2
# Packages that only tests import. The pattern ./... leaves them out.
TEST_HELPERS := $(wildcard ./sim/testdata/* ./cds/format/testdata/plain)
PYTHON_FILES = $(shell find . -name '*.py' -not -path './bin/*' -not -path './dist/*' -not -path './out/*')
# The peers of make bench: Debian's libvolk2-dev and libfec-dev.
HAVE_PEERS := printf '\043include <fec.h>\n\043include <volk/volk.h>\n' | $(CC) -E - >/dev/null 2>&1

.PHONY: build install dist installed demo test peers system plain race cross soak fuzz lint api generate fresh bench curves microbench

build:
	CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w' -o bin/flatsat ./cmd/flatsat

install:
	CGO_ENABLED=0 $(GO) install -trimpath -ldflags '-s -w' ./cmd/flatsat

demo: build
	bin/flatsat run sampex-orbit -o out/demo
	bin/flatsat decode dpu out/demo/packets.bin --record dpu_state_change
	bin/flatsat verify sampex-orbit --report out/demo/report.html

# make lint runs the whole of go vet. The compiler and the tests are quicker if they collect garbage less often.
test:
	@test -n "$$FLATSAT_FLIGHT_DATA" || echo "FLATSAT_FLIGHT_DATA is not set, so the tests on flight data are skipped."
	GOGC=400 FLATSAT_FLIGHT_DATA="$${FLATSAT_FLIGHT_DATA:+$$(cd "$$FLATSAT_FLIGHT_DATA" && pwd || echo "$$FLATSAT_FLIGHT_DATA")}" $(GO) test -vet=off ./...

# Other people's readers of packets, and the linter of our Python. It needs Python 3, Java and Maven.
peers:
	.ci/peers

# The tests in files with the build tag system. They need the peers, and Debian's chromium, libxml2-utils,
# tshark and fonts-liberation, and fail when one is missing.
SYSTEM_FILES = $(shell grep -rlE --include '*_test.go' '^//go:build (.* )?system( |$$)' .)
SYSTEM_TESTS = $(shell sed -n 's/^func \(Test[A-Za-z0-9_]*\).*/\1/p' $(SYSTEM_FILES) </dev/null | paste -s -d '|' -)

system: peers
	$(GO) test -tags system -count 1 -timeout 30m -run '^($(SYSTEM_TESTS))$$' $(sort $(dir $(SYSTEM_FILES)))

# The plain Go versions of the kernels, as processors without AVX2 run them.
plain:
	$(GO) test -tags purego ./sim/fec ./sim/channel ./fds ./cds ./cds/ground/internal/framesync
	$(GO) run -tags purego ./cmd/flatsat verify voyager-gauntlet galileo-gauntlet

race:
	$(GO) test -race -short -timeout 30m ./...

soak:
	FLATSAT_SOAK="$(CURDIR)/out/soak" $(GO) test ./harness/sweep -run '^TestSoak$$' -count 1 -v -timeout 0

FUZZTIME ?= 2m

# ONLY may be a pattern of folders and targets. Go would spend a minute on shrinking each input that reaches
# new code, and now and then it takes the end of FUZZTIME for a failure, with no failing input.
fuzz:
	@grep -rHo --include 'fuzz*_test.go' '^func Fuzz[A-Za-z0-9]*' . | sed 's|/[^/]*:func | |' | sort | grep -E '$(or $(ONLY),.)' | \
	while read -r dir name; do \
		log=$$($(GO) test "$$dir" -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x 2>&1 </dev/null) || \
			printf '%s\n' "$$log" | grep -qx '    context deadline exceeded' || { printf '%s\n' "$$log"; exit 1; }; \
		echo "$$dir $$name: $$(printf '%s\n' "$$log" | grep execs: | tail -n 1 | cut -c 7-)"; \
	done

PLATFORMS := linux/amd64 linux/arm64 windows/amd64 darwin/amd64 darwin/arm64

cross:
	@set -e; for platform in $(PLATFORMS); do \
		echo "$$platform"; \
		export CGO_ENABLED=0 GOOS=$${platform%/*} GOARCH=$${platform#*/}; \
		$(GO) build -trimpath -o bin/$$GOOS-$$GOARCH/ ./cmd/flatsat; \
		$(GO) vet -trimpath ./...; \
	done

dist: build
	.ci/dist $(or $(VERSION),$$(bin/flatsat version | cut -d ' ' -f 2)) $(PLATFORMS)

installed: dist
	.ci/installed

lint: $(LINT) peers fresh
	bin/peers/bin/ruff check --no-cache $(PYTHON_FILES)
	bin/peers/bin/mypy --strict --cache-dir bin/mypy-cache docs/tutorial
	$(LINT) run --build-tags system ./... $(TEST_HELPERS)
	$(GO) vet -tags system ./... $(TEST_HELPERS)
	$(LINT) run --build-tags purego,curves ./$(KERNELS) ./harness/internal/tools/curves
	$(GO) vet -tags purego,curves ./$(KERNELS) ./harness/internal/tools/curves
	cd $(KERNELS)/gen && "$(abspath $(LINT))" run ./... && $(GO) vet ./...
	@if $(HAVE_PEERS); then set -x; $(LINT) run --build-tags peers ./harness/internal/tools/bench/... && $(GO) vet -tags peers ./harness/internal/tools/bench/...; \
	else echo "libvolk2-dev and libfec-dev are not installed, so harness/internal/tools/bench is not linted."; fi

api: $(APIDIFF)
	$(GO) run ./harness/internal/tools/api "$(abspath $(APIDIFF))" $(RELEASE)

$(APIDIFF):
	GOBIN="$(CURDIR)/bin" $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv bin/apidiff $@

generate:
	cd $(KERNELS)/gen && $(GO) run . -pkg avx2 -out ../kernels_amd64.s -stubs ../kernels_amd64.go
	$(GO) run ./harness/internal/tools/manual docs
	$(GO) test ./cmd/flatsat -run '^TestEveryReleasedNameIsKept$$' -count 1 -promise

# The first line of a generated kernel file is the command that wrote it.
fresh:
	$(GO) run ./harness/internal/tools/manual -check docs
	@set -e; dir=$$(mktemp -d); trap 'rm -r "$$dir"' EXIT; cd $(KERNELS)/gen; \
	$(GO) run . -pkg avx2 -out "$$dir/kernels_amd64.s" -stubs "$$dir/kernels_amd64.go"; \
	for file in kernels_amd64.s kernels_amd64.go; do \
		test "$$(tail -n +2 "../$$file")" = "$$(tail -n +2 "$$dir/$$file")" || { echo "$(KERNELS)/$$file is stale: run make generate"; exit 1; }; \
	done

$(LINT):
	GOBIN="$(CURDIR)/bin" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

# ONLY may name some sections: peers, records, simulation, cores, scaling.
bench: build
	@$(HAVE_PEERS) || { echo "make bench needs a C compiler and its peers: apt-get install gcc libvolk2-dev libfec-dev"; exit 1; }
	CGO_ENABLED=1 $(GO) run -tags peers ./harness/internal/tools/bench bin/flatsat $(ONLY)
	@test -n "$(ONLY)" || $(GO) test -p 1 -run '^$$' -bench 'FramesLost|FeedbackDecoder' -benchtime 1x ./fds ./cds

# The tag keeps the plotting library out of other builds.
curves:
	$(GO) run -tags curves ./harness/internal/tools/curves -o docs/error-rates.svg

microbench:
	$(GO) test -p 1 -run '^$$' -bench . -timeout 30m ./...
