# Installing and packaging. The including Makefile builds bin/svrec, with the web pages, in its target `build`.

PREFIX ?= /usr/local
PACKAGE_ARCHES ?= amd64 arm64
PACKAGE_DIR ?= dist

.PHONY: install package test-vm

install: build
	packaging/stage.sh bin/svrec bin/svrec "$(DESTDIR)" "$(PREFIX)"

package: build
	set -e; for arch in $(PACKAGE_ARCHES); do \
		CGO_ENABLED=0 GOOS=linux GOARCH=$$arch go build -trimpath -o bin/svrec-$$arch \
			-ldflags "-s -w -X github.com/svrec/svrec/internal/version.Number=$$(bin/svrec --version | cut -d ' ' -f 2)" ./cmd/svrec; \
		packaging/pack.sh bin/svrec bin/svrec-$$arch $$arch "$(PACKAGE_DIR)"; \
	done

# Outside CI: it downloads a Debian guest, and emulates it.
test-vm: build
	test/vm/run.sh bin/svrec $(VM_FLAGS)
