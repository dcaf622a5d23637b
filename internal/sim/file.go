package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/svrec/svrec/internal/wire/pcap"
)

// WriteFiles writes the frames to one capture, or to one for each LAN, and counts them. A name that ends in .pcapng
// gives that format and any other gives pcap; .gz after it compresses, and "-" is standard output.
// A file that could not be finished is removed.
func (s *Scenario) WriteFiles(ctx context.Context, paths ...string) (frames int64, err error) {
	if len(paths) != 1 && len(paths) != s.LANs() {
		return 0, fmt.Errorf("%d files for a network of %d LANs", len(paths), s.LANs())
	}
	var files []*captureFile
	defer func() {
		for _, file := range files {
			if err == nil {
				err = file.finish()
			}
		}
		for _, file := range files {
			if err != nil {
				file.discard()
			}
		}
	}()
	for i, path := range paths {
		ports := []string{"LAN A", "LAN B"}[:s.LANs()]
		if len(paths) > 1 {
			ports = ports[i : i+1]
		}
		file, err := createCapture(path, ports, s.Description())
		if err != nil {
			return 0, err
		}
		files = append(files, file)
	}
	for run := s.Run(); ctx.Err() == nil; {
		batch, err := run.Read()
		if errors.Is(err, io.EOF) {
			return frames, nil
		}
		for _, f := range batch {
			file := files[0]
			if len(files) > 1 {
				file = files[f.Port]
				f.Port = 0
			}
			if err := file.Write(f); err != nil {
				return frames, err
			}
		}
		frames += int64(len(batch))
	}
	return frames, ctx.Err()
}

type captureFile struct {
	*pcap.Writer
	packer *gzip.Writer
	file   *os.File // nil for standard output
}

func createCapture(path string, ports []string, comment string) (*captureFile, error) {
	c := new(captureFile)
	to := io.Writer(os.Stdout)
	if path != "-" {
		file, err := os.Create(path)
		if err != nil {
			return nil, err
		}
		c.file = file
		to = file
	}
	name, packed := strings.CutSuffix(strings.ToLower(path), ".gz")
	if packed {
		c.packer = gzip.NewWriter(to)
		to = c.packer
	}
	if filepath.Ext(name) == ".pcapng" {
		c.Writer = pcap.NewNGWriter(to, ports, comment)
	} else {
		c.Writer = pcap.NewWriter(to)
	}
	return c, nil
}

func (c *captureFile) finish() error {
	err := c.Flush()
	if err == nil && c.packer != nil {
		err = c.packer.Close()
	}
	if err == nil && c.file != nil {
		err = c.file.Close()
	}
	return err
}

func (c *captureFile) discard() {
	if c.file == nil {
		return
	}
	_ = c.file.Close()
	// A device or a pipe was there before, and stays.
	if info, err := os.Lstat(c.file.Name()); err == nil && info.Mode().IsRegular() {
		_ = os.Remove(c.file.Name())
	}
}
