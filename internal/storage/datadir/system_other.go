//go:build !linux

package datadir

import "errors"

// Lock needs Linux.
func (d Dir) Lock() (*Lock, error) { return nil, errors.ErrUnsupported }

// Space needs Linux.
func (d Dir) Space() (Space, error) { return Space{}, errors.ErrUnsupported }
