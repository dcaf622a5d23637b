//go:build !linux

package service

import "errors"

func (s *Service) serveLocal() (*server, error) { return nil, errors.ErrUnsupported }
