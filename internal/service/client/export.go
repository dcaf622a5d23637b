package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/store"
)

// Export copies a record into a folder, checks it against its checksums and syncs it, so that a removable disk can be
// pulled out. Files that are already there are kept. It tells whether it had anything to copy.
func (c *Client) Export(ctx context.Context, record store.Record, folder string) (copied bool, err error) {
	if len(record.Files) == 0 {
		return false, errors.New("the server names no files")
	}
	var lacking []store.File
	for _, file := range record.Files {
		if !store.PlainName(file.Name) || !filepath.IsLocal(file.Name) {
			return false, fmt.Errorf("the server names a file %q, which cannot be written here", file.Name)
		}
		there, err := holds(folder, file)
		if err != nil {
			return false, err
		}
		if !there {
			lacking = append(lacking, file)
		}
	}
	for _, file := range lacking {
		if err := c.download(ctx, record.ID, file, folder); err != nil {
			return false, err
		}
	}
	return len(lacking) > 0, durable.SyncDir(folder)
}

func holds(folder string, want store.File) (bool, error) {
	content, err := os.Open(filepath.Join(folder, want.Name))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	defer content.Close()
	got, err := store.Measure(want.Name, content)
	if err == nil && got != want {
		err = fmt.Errorf("%s already exists with other content", content.Name())
	}
	return true, err
}

func (c *Client) download(ctx context.Context, id string, want store.File, folder string) error {
	ext := strings.TrimPrefix(filepath.Ext(want.Name), ".")
	body, err := c.open(ctx, http.MethodGet, "records/"+url.PathEscape(id)+"/files/"+url.PathEscape(ext), nil)
	if err != nil {
		return err
	}
	defer body.Close()
	return durable.Stream(filepath.Join(folder, want.Name), func(file io.Writer) error {
		got, err := store.Measure(want.Name, io.TeeReader(io.LimitReader(body, want.Size+1), file))
		return cmp.Or(err, want.Compare(got))
	})
}
