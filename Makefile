GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := .tools/golangci-lint-$(GOLANGCI_LINT_VERSION)
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := .tools/apidiff-$(APIDIFF_VERSION)
FUZZ_TIME ?= 3s
BENCH ?= .
export CGO_ENABLED := 0

.PHONY: build demo test go-test race fuzz lint shell-lint lint-tool apidiff apidiff-tool bench clean

build: web
	go build -o bin/svrec ./cmd/svrec

include web/web.mk packaging/package.mk

DEMO := examples/demo-station

# The service needs Linux. Elsewhere the demo ends in the viewer.
demo: build
	@rm -rf demo
	$(DEMO)/record.sh bin/svrec demo
	bin/svrec incidents demo/records demo/hilltop
	@show="$(DEMO)/serve.sh bin/svrec demo"; [ "$$(uname)" = Linux ] || show="bin/svrec view demo/records/*.cfg"; \
	if [ -z "$(WEB_NPM)" ]; then echo "To read each record's report: bin/svrec analyze demo/records/*.cfg"; \
	elif [ -t 0 ] && [ -t 1 ]; then trap : INT; $$show; \
	else echo "To see it in a browser: $$show"; fi

CHROMIUM ?= $(shell command -v chromium || command -v chromium-browser || command -v google-chrome)

test: go-test
ifeq ($(and $(WEB_NPM),$(CHROMIUM))$(filter true,$(CI)),)
	@echo "Skipping the tests of the web pages: they need Node.js 20.19 or later, and Chromium."
else
	$(MAKE) web-test
endif

go-test: web
	go test -timeout 12m ./...

race:
	CGO_ENABLED=1 go test -race -timeout 40m ./...

# Every target in turn. Their seeds also run in `make test`.
fuzz:
	@set -e; git grep -Eo '^func Fuzz\w+' -- '*_test.go' | while IFS=: read -r file target; do \
		echo "$${target#func } in $${file%/*}"; \
		go test "./$${file%/*}" -run '^$$' -fuzz "^$${target#func }\$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s; \
	done

lint: shell-lint web-lint lint-tool
	go vet ./...
	$(GOLANGCI_LINT) run ./...

# A script is known by its first line, as not all have an extension.
shell-lint:
	shellcheck $$(git grep -lE '^#!(/bin/|/usr/bin/env )(ba)?sh$$' -- ':!*.go' ':!*.md' ':!testdata')

lint-tool: $(GOLANGCI_LINT)

$(GOLANGCI_LINT):
	GOBIN="$(CURDIR)/.tools" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
	mv .tools/golangci-lint $@

apidiff: apidiff-tool
	.ci/apidiff "$(CURDIR)/$(APIDIFF)"

apidiff-tool: $(APIDIFF)

$(APIDIFF):
	GOBIN="$(CURDIR)/.tools" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv .tools/apidiff $@

bench: build
	SVREC="$(CURDIR)/bin/svrec" go test -p 1 -timeout 0 -run '^$$' -bench '$(BENCH)' ./... | grep -v -e '^?' -e '^ok' -e '^PASS'

clean:
	rm -rf bin demo dist .tools web/node_modules
