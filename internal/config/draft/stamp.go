package draft

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
)

// stamp is what the SCL file said when a configuration was last drafted or updated. With it, an update can tell the
// engineer's edits from the file's changes. docs/formats/init-stamp.md has the format.
type stamp struct {
	Version int      `json:"version"`
	IED     string   `json:"ied,omitempty"`
	Entries []*entry `json:"entries"`
}

const (
	stampVersion = 1
	stampHeading = "# Keep the lines below: they tell svrec init --update what the SCL file said, and so which edits are yours."
	stampPrefix  = "#scl "
	stampWidth   = 120
	maxStampSize = 256 << 20
)

// newStamp keeps each entry under the name that it has in the text.
func newStamp(ied string, entries []*entry, n names) *stamp {
	s := &stamp{Version: stampVersion, IED: ied}
	for _, e := range entries {
		kept := &entry{Section: e.Section, ID: e.ID, Name: n[e.ID], Fields: e.Fields}
		if e.offered {
			kept.Comment = n.offer(e)
		}
		s.Entries = append(s.Entries, kept)
	}
	return s
}

func (s *stamp) lines() []string {
	var packed bytes.Buffer
	zipper, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	_ = json.NewEncoder(zipper).Encode(s) // strings always encode, and a buffer takes them
	_ = zipper.Close()
	lines := []string{"", stampHeading}
	for chunk := range slices.Chunk(base64.StdEncoding.AppendEncode(nil, packed.Bytes()), stampWidth) {
		lines = append(lines, stampPrefix+string(chunk))
	}
	return lines
}

// cutStamp takes the stamp out of a configuration's lines. It is nil if there is none, or beside an error.
func cutStamp(lines []string) (rest []string, s *stamp, err error) {
	var encoded strings.Builder
	for _, line := range lines {
		chunk, isStamp := strings.CutPrefix(strings.TrimSpace(line), stampPrefix)
		switch {
		case isStamp:
			encoded.WriteString(chunk)
		case strings.TrimSpace(line) != stampHeading:
			rest = append(rest, line)
		case len(rest) > 0 && rest[len(rest)-1] == "":
			rest = rest[:len(rest)-1]
		}
	}
	if encoded.Len() == 0 {
		return rest, nil, nil
	}
	s, err = decodeStamp(encoded.String())
	return rest, s, err
}

func decodeStamp(encoded string) (*stamp, error) {
	unzipper, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded)))
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(unzipper, maxStampSize))
	if err != nil {
		return nil, err
	}
	var s stamp
	if err := json.Unmarshal(text, &s); err != nil {
		return nil, err
	}
	if s.Version != stampVersion {
		return nil, fmt.Errorf("they are of version %d, and this release reads %d", s.Version, stampVersion)
	}
	s.Entries = slices.DeleteFunc(s.Entries, func(e *entry) bool { return e == nil })
	return &s, nil
}
