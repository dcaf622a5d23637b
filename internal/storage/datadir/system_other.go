//go:build !linux

package datadir

import (
	"errors"
	"io"
)

// Lock needs Linux.
func (d Dir) Lock() (io.Closer, error) { return nil, errors.ErrUnsupported }

// Space needs Linux.
func (d Dir) Space() (Space, error) { return Space{}, errors.ErrUnsupported }
