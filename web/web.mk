# The web pages. Included by the Makefile at the top of the project.
WEB_NPM := $(shell command -v node >/dev/null 2>&1 && command -v npm)
WEB_MODULES := web/node_modules/.package-lock.json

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
	cd web && npm run --silent test

$(WEB_MODULES): web/package.json web/package-lock.json
	cd web && npm ci --ignore-scripts --no-audit --no-fund
endif
