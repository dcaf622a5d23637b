//go:build !linux

package main

import (
	"errors"

	"github.com/svrec/svrec/internal/service/client"
)

func connectLocally(string) (*client.Client, error) {
	return nil, usageError{errors.New("the service runs on Linux; name it with --url and --user")}
}
