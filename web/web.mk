# The web pages. Included by the Makefile at the top of the project.
# Empty where Node.js is absent or older than 20.19. `make WEB_NPM=` builds without the pages.
WEB_NPM := $(shell node --version 2>/dev/null | awk -F'[v.]' '{ new = $$2 * 100 + $$3 >= 2019 } END { exit !new }' && command -v npm)
WEB_MODULES := web/node_modules/.package-lock.json

# Where the system allows it, the tests get a network of their own, with a cable for each LAN of the live traffic.
WEB_OWN_NETWORK := unshare --net --map-root-user
WEB_BUS := PATH="$$PATH:/usr/sbin:/sbin" && ip link set lo up && for lan in a b; do \
	ip link add sender-$$lan type veth peer name bus-$$lan && for end in sender-$$lan bus-$$lan; do \
	ip link set $$end addrgenmode none && ip link set $$end up; done; done

.PHONY: web web-generate web-lint web-test web-bench web-binary

# The generator runs on this machine, whichever one the binary is built for.
web-generate:
	GOOS= GOARCH= go run ./internal/web/tsgen web/src/generated

ifeq ($(WEB_NPM),)
web:
	@echo "Building without the web pages: they need Node.js 20.19 or later, with npm." >&2

web-lint web-test web-bench:
	@echo "make $@ needs Node.js 20.19 or later, with npm." >&2; exit 1
else
web: web-generate $(WEB_MODULES)
	cd web && npm run --silent build

web-lint: web-generate $(WEB_MODULES)
	cd web && npm run --silent lint

web-binary: web
	go build -o web/.tests/svrec ./cmd/svrec
	go run ./internal/testkit/switchyard/files web/.tests

web-bench: web-binary
	cd web && npm run --silent bench

web-test: web-binary
	cd web && if $(WEB_OWN_NETWORK) true 2>/dev/null; \
	then $(WEB_OWN_NETWORK) sh -c '$(WEB_BUS) && TEST_BUS=1 npm run --silent test'; \
	else npm run --silent test; fi

$(WEB_MODULES): web/package-lock.json
	cd web && npm ci --ignore-scripts --no-audit --no-fund
endif
