# The web pages. Included by the Makefile at the top of the project.
WEB_NPM := $(shell command -v node >/dev/null 2>&1 && command -v npm)
WEB_MODULES := web/node_modules/.package-lock.json

# Where the system allows it, the tests get a network of their own, with a cable from "sender" to "bus" for live traffic.
WEB_OWN_NETWORK := unshare --net --map-root-user
WEB_BUS := PATH="$$PATH:/usr/sbin:/sbin" && ip link set lo up && ip link add sender type veth peer name bus && \
	ip link set sender addrgenmode none && ip link set bus addrgenmode none && ip link set sender up && ip link set bus up

.PHONY: web web-lint web-test

ifeq ($(WEB_NPM),)
web:
	@echo "Building without the web pages: they need Node.js 20.19 or later, with npm." >&2

web-lint web-test:
	@echo "make $@ needs Node.js 20.19 or later, with npm." >&2; exit 1
else
web: $(WEB_MODULES)
	cd web && npm run --silent build

web-lint: $(WEB_MODULES)
	cd web && npm run --silent lint

web-test: web
	go build -o web/.tests/svrec ./cmd/svrec
	cd web && if $(WEB_OWN_NETWORK) true 2>/dev/null; \
	then $(WEB_OWN_NETWORK) sh -c '$(WEB_BUS) && TEST_BUS=1 npm run --silent test'; \
	else npm run --silent test; fi

$(WEB_MODULES): web/package.json web/package-lock.json
	cd web && npm ci --ignore-scripts --no-audit --no-fund
endif
