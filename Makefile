GO ?= go
LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)

.PHONY: build demo test race cross soak lint bench

build:
	CGO_ENABLED=0 $(GO) build -o bin/flatsat ./cmd/flatsat

demo: build
	bin/flatsat run sampex-orbit -o out/demo
	bin/flatsat decode dpu out/demo/packets.bin --record dpu_state_change
	bin/flatsat verify sampex-orbit

test:
	@test -n "$$FLATSAT_FLIGHT_DATA" || echo "FLATSAT_FLIGHT_DATA is not set, so the tests on flight data are skipped."
	FLATSAT_FLIGHT_DATA="$${FLATSAT_FLIGHT_DATA:+$$(cd "$$FLATSAT_FLIGHT_DATA" && pwd || echo "$$FLATSAT_FLIGHT_DATA")}" $(GO) test ./...

race:
	$(GO) test -race -short ./...

soak:
	FLATSAT_SOAK="$(CURDIR)/out/soak" $(GO) test ./harness/sweep -run '^TestSoak$$' -count 1 -v -timeout 0

PLATFORMS := linux/amd64 linux/arm64 windows/amd64 darwin/amd64 darwin/arm64

cross:
	@set -e; for platform in $(PLATFORMS); do \
		echo "$$platform"; \
		export CGO_ENABLED=0 GOOS=$${platform%/*} GOARCH=$${platform#*/}; \
		$(GO) build -o bin/$$GOOS-$$GOARCH/ ./cmd/flatsat; \
		$(GO) vet ./...; \
	done

lint: $(LINT)
	$(LINT) run ./...
	$(GO) vet ./...

$(LINT):
	GOBIN="$(CURDIR)/bin" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

bench:
	$(GO) test -p 1 -run '^$$' -bench . -timeout 30m ./...
