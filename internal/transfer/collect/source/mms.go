package source

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/mms/client"
	"github.com/svrec/svrec/internal/mms/pdu"
)

// usualFolders are where IEC 61850-8-1 puts records, in the spellings that servers want.
var usualFolders = []string{"/COMTRADE/", "COMTRADE", "/LD/"}

type mmsConn struct {
	*Source
	tcp    net.Conn
	client *client.Client
}

func (s *Source) connectMMS(ctx context.Context) (Conn, error) {
	password, err := s.caller.Secret("password", s.device.MMS.Password)
	if err != nil {
		return nil, err
	}
	tcp, err := s.caller.TCP(ctx, s.device.MMS.Address)
	if err != nil {
		return nil, err
	}
	association, err := client.Associate(tcp, password)
	if err != nil {
		tcp.Close()
		return nil, err
	}
	return mmsConn{s, tcp, association}, nil
}

func isRefusal(err error) bool { return errors.As(err, new(pdu.ServiceError)) }

func (c mmsConn) List() ([]File, error) {
	if folder := c.device.MMS.Path; folder != "" {
		return c.walk(folder, c.readFolder, isRefusal)
	}
	hasUsualFolder := false
	for _, folder := range usualFolders {
		files, err := c.walk(folder, c.readFolder, isRefusal)
		if len(files) > 0 || err != nil && !isRefusal(err) {
			return files, err
		}
		hasUsualFolder = hasUsualFolder || err == nil
	}
	files, err := c.walk("", c.readFolder, isRefusal)
	if hasUsualFolder && isRefusal(err) {
		return nil, nil
	}
	// Beside a folder for records, a CFG or a zip is more likely the relay's settings.
	inUsualFolder := func(f File) bool { return strings.Contains(strings.ToUpper(f.Path), "COMTRADE") }
	if hasUsualFolder || slices.ContainsFunc(files, inUsualFolder) {
		files = slices.DeleteFunc(files, func(f File) bool { return !inUsualFolder(f) })
	}
	return files, err
}

// readFolder takes whole paths and bare names alike. A folder's name ends in a separator.
func (c mmsConn) readFolder(at string) (files []File, folders []string, err error) {
	const separators = `/\`
	entries, err := c.client.List(at)
	for _, entry := range entries {
		name := entry.Name
		if at != "" && !strings.ContainsAny(strings.TrimRight(name, separators), separators) && strings.Trim(name, separators) != strings.Trim(at, separators) {
			name = strings.TrimSuffix(at, "/") + "/" + name
		}
		if strings.TrimRight(name, separators) != name {
			folders = append(folders, name)
		} else {
			files = append(files, File{Path: name, Size: entry.Size, Modified: entry.Modified})
		}
	}
	return files, folders, err
}

func (c mmsConn) Open(file File) (io.ReadCloser, error) { return c.client.Open(file.Path) }

func (c mmsConn) Close() error {
	c.client.Conclude()
	return c.tcp.Close()
}
