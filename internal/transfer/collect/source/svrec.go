package source

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

const (
	pageSize     = 200
	maxPageBytes = 64 << 20
)

var errNotFound = errors.New("not found")

// place is a record in another svrec's order of storing.
type place struct {
	sequence int64
	id       string
}

// bookmark keeps a poll short however many records the other svrec holds.
type bookmark struct {
	listed place // nothing up to it was missing from the last listing
	done   place // nothing up to it is left to fetch
}

type svrecConn struct {
	*Source
	ctx      context.Context
	client   *http.Client
	password string
}

func (s *Source) connectSvrec(ctx context.Context) (Conn, error) {
	password, err := s.caller.Secret("password", s.device.Svrec.Password)
	if err != nil {
		return nil, err
	}
	client, err := s.caller.HTTP(ctx, s.device.Svrec.CAFile)
	if err != nil {
		return nil, err
	}
	return svrecConn{s, ctx, client, password}, nil
}

func (c svrecConn) get(route string) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(c.ctx, http.MethodGet, c.device.Svrec.URL+"/api/v1"+route, nil)
	if err != nil {
		return nil, err
	}
	request.SetBasicAuth(c.device.Svrec.User, c.password)
	response, err := c.client.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		response.Body.Close()
		refusal := message.New("collect_http_status", response.StatusCode, http.StatusText(response.StatusCode))
		if response.StatusCode == http.StatusNotFound {
			return nil, refusal.Wrap(errNotFound)
		}
		return nil, refusal.Err()
	}
	return response.Body, nil
}

func (c svrecConn) List() ([]File, error) {
	done := c.bookmark.done
	records, err := c.recordsFrom(done.sequence)
	// Without the record that it stopped at, the other svrec may have begun its numbers anew.
	if err == nil && done.id != "" && !slices.ContainsFunc(records, func(r store.Record) bool { return r.ID == done.id && r.Sequence == done.sequence }) {
		c.bookmark = bookmark{}
		records, err = c.recordsFrom(0)
	}
	var files []File
	for _, r := range records {
		if r.Origin != "" && !c.device.Svrec.WithCollected {
			continue
		}
		for _, file := range r.Files {
			if !c.excludes(file.Name) {
				files = append(files, File{Path: url.PathEscape(r.ID) + "/" + file.Name, Size: file.Size, Modified: r.Stored, SHA256: file.SHA256})
			}
		}
	}
	return files, err
}

// recordsFrom reads all pages. The bookmark moves only if no record came or went meanwhile, since that shifts the pages.
func (c svrecConn) recordsFrom(sequence int64) ([]store.Record, error) {
	var records []store.Record
	newest := c.bookmark.done
	steady := true
	for firstTotal := 0; len(records) <= maxFiles; {
		page, err := c.page(max(sequence-1, 0), len(records))
		if err != nil {
			return nil, err
		}
		if len(records) == 0 {
			firstTotal = page.Total
			for _, r := range page.Records {
				if r.Sequence > newest.sequence {
					newest = place{r.Sequence, r.ID}
				}
			}
		}
		steady = steady && page.Total == firstTotal
		records = append(records, page.Records...)
		if len(page.Records) == 0 || len(records) >= page.Total {
			if steady {
				c.bookmark.listed = newest
			}
			return records, nil
		}
	}
	return nil, message.New("collect_too_many_files", maxFiles).Err()
}

type recordPage struct {
	Records []store.Record `json:"records"`
	Total   int            `json:"total"`
}

func (c svrecConn) page(after int64, offset int) (page recordPage, err error) {
	body, err := c.get(fmt.Sprintf("/records?after=%d&offset=%d&limit=%d", after, offset, pageSize))
	if err != nil {
		return page, err
	}
	defer body.Close()
	text, err := io.ReadAll(io.LimitReader(body, maxPageBytes))
	if err != nil {
		return page, err
	}
	if json.Unmarshal(text, &page) != nil || page.Records == nil {
		return page, message.New("collect_not_svrec").Err()
	}
	return page, nil
}

func (c svrecConn) Open(file File) (io.ReadCloser, error) {
	id, name, _ := strings.Cut(file.Path, "/")
	return c.get("/records/" + id + "/files/" + url.PathEscape(strings.TrimPrefix(path.Ext(name), ".")))
}

func (c svrecConn) Close() error {
	c.client.CloseIdleConnections()
	return nil
}
