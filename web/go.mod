// No Go code lives here. This file keeps `go build ./...` out of node_modules, where some packages ship Go.
module github.com/svrec/svrec/web

go 1.26.0
