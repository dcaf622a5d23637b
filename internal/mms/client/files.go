package client

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/pdu"
)

const (
	tagFileOpen      = 0xbf48
	tagFileRead      = 0x9f49
	tagFileClose     = 0x9f4a
	tagFileDirectory = 0xbf4d

	maxEntries = 1_000_000
	// maxEmptyBlocks is how often in a row a server may answer a read with no data and "more follows".
	maxEmptyBlocks = 100
)

func fileName(tag asn.Tag, name string) []byte {
	if name == "" {
		return nil
	}
	return asn.Encode(tag, asn.String(asn.GraphicString, name))
}

func isTrue(e asn.Element) bool { return len(e.Content) > 0 && e.Content[0] != 0 }

// List returns all pages of a directory, or of the root for "". Names are as the server gives them.
// A Size of 0 and a zero Modified mean that it did not tell.
func (c *Client) List(directory string) ([]pdu.File, error) {
	var files []pdu.File
	listed := map[string]bool{}
	for after := ""; ; after = files[len(files)-1].Name {
		page, err := c.call(asn.Encode(tagFileDirectory, fileName(0xa0, directory), fileName(0xa1, after)), tagFileDirectory)
		if err != nil {
			return nil, err
		}
		before := len(files)
		for _, entry := range entriesOf(page) {
			if file := parseEntry(entry); file.Name != "" && !listed[file.Name] {
				listed[file.Name] = true
				files = append(files, file)
			}
		}
		if !isTrue(page.Child(0x81)) {
			return files, nil
		}
		if len(files) == before || len(files) > maxEntries {
			return nil, errors.New("MMS: the directory listing does not end")
		}
	}
}

// entriesOf also takes a list that is tagged implicitly, as some servers send it.
func entriesOf(page asn.Element) []asn.Element {
	list := page.Child(0xa0)
	if list.First().Child(0xa0).Present() {
		return list.Children()
	}
	return list.First().Children()
}

// parseEntry reads a DirectoryEntry of ISO 9506-2:2003.
func parseEntry(entry asn.Element) pdu.File {
	var parts []string
	for _, part := range entry.Child(0xa0).Children() {
		parts = append(parts, part.Text())
	}
	size, _ := entry.Child(0xa1, 0x80).Uint32()
	file := pdu.File{Name: strings.Join(parts, "/"), Size: int64(size)}
	for _, layout := range []string{"20060102150405Z0700", "20060102150405"} {
		if modified, err := time.Parse(layout, entry.Child(0xa1, 0x81).Text()); err == nil {
			file.Modified = modified
		}
	}
	return file
}

// Open opens a file for reading. Close it before the next one: relays have few handles.
func (c *Client) Open(name string) (io.ReadCloser, error) {
	response, err := c.call(asn.Encode(tagFileOpen, fileName(0xa0, name), asn.Int(0x81, 0)), tagFileOpen)
	if err != nil {
		return nil, err
	}
	handle, ok := response.Child(0x80).Int()
	if !ok {
		return nil, errors.New("MMS: the opened file has no handle")
	}
	return &openFile{client: c, handle: handle}, nil
}

type openFile struct {
	client *Client
	handle int64
	block  bytes.Buffer
	ended  bool
}

func (f *openFile) Read(p []byte) (int, error) {
	for empty := 0; f.block.Len() == 0 && !f.ended; empty++ {
		if empty == maxEmptyBlocks {
			return 0, io.ErrNoProgress
		}
		response, err := f.client.call(asn.Int(tagFileRead, f.handle), tagFileRead)
		if err != nil {
			return 0, err
		}
		f.block.Write(response.Child(0x80).Content)
		more := response.Child(0x81)
		f.ended = more.Present() && !isTrue(more) // true is the default
	}
	return f.block.Read(p)
}

func (f *openFile) Close() error {
	_, err := f.client.call(asn.Int(tagFileClose, f.handle), tagFileClose)
	return err
}
