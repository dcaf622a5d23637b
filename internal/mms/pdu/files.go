package pdu

import (
	"math"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/wire/ber"
)

const (
	tagObtainFile    = 0xbf2e
	tagFileOpen      = 0xbf48
	tagFileRead      = 0x9f49
	tagFileData      = 0xbf49
	tagFileClose     = 0x9f4a
	tagFileRename    = 0xbf4b
	tagFileDelete    = 0xbf4c
	tagFileDirectory = 0xbf4d

	// FileReadOverhead is the most that the body of a fileRead response adds to its data.
	FileReadOverhead = 12
)

// File is a directory entry.
// It mirrors DirectoryEntry of ISO 9506-2:2003.
type File struct {
	Name     string
	Size     int64
	Modified time.Time
}

// attributes gives a size that 32 bits cannot hold as 0, which IEC 61850-8-1 reads as unknown.
func (f File) attributes() []byte {
	if f.Size > math.MaxUint32 {
		f.Size = 0
	}
	return asn.Encode(0xa1, asn.Int(0x80, f.Size), asn.String(0x81, f.Modified.UTC().Format("20060102150405.000Z")))
}

// fileName joins a name's parts. Most clients send one, and some send one for each folder.
func fileName(e asn.Element) string {
	var parts []string
	for _, part := range e.Children() {
		parts = append(parts, part.Text())
	}
	return strings.Join(parts, "/")
}

// FileDirectory asks for the files under a name that come after a given one.
// It mirrors FileDirectory-Request of ISO 9506-2:2003.
type FileDirectory struct{ Name, After string }

func parseFileDirectory(e asn.Element) (any, bool) {
	return FileDirectory{fileName(e.Child(0xa0)), fileName(e.Child(0xa1))}, true
}

// Directory is one page of a listing.
// It mirrors FileDirectory-Response of ISO 9506-2:2003.
type Directory struct {
	room    int
	entries []byte
	more    bool
}

// NewDirectory returns a page whose response takes at most size bytes.
func NewDirectory(size int) *Directory { return &Directory{room: size - pageOverhead} }

// Add reports whether the file still fitted.
func (d *Directory) Add(f File) bool {
	entry := asn.Encode(asn.Sequence, asn.Encode(0xa0, asn.String(asn.GraphicString, f.Name)), f.attributes())
	d.more = len(d.entries)+len(entry) > d.room
	if !d.more {
		d.entries = append(d.entries, entry...)
	}
	return !d.more
}

// Response returns the page.
func (d *Directory) Response() []byte {
	return asn.Encode(tagFileDirectory, asn.Encode(0xa0, asn.Encode(asn.Sequence, d.entries)), asn.Bool(0x81, d.more))
}

// FileOpen opens a file for reading.
// It mirrors FileOpen-Request of ISO 9506-2:2003.
type FileOpen struct {
	Name     string
	Position int64
}

func parseFileOpen(e asn.Element) (any, bool) {
	position, ok := e.Child(0x81).Uint32()
	return FileOpen{fileName(e.Child(0xa0)), int64(position)}, ok
}

// Response gives the handle.
func (FileOpen) Response(handle int32, f File) []byte {
	return asn.Encode(tagFileOpen, asn.Int(0x80, int64(handle)), f.attributes())
}

func parseHandle(e asn.Element) (int32, bool) {
	n, ok := e.Int()
	return int32(n), ok && n == int64(int32(n))
}

// FileRead asks for the next block.
// It mirrors FileRead-Request of ISO 9506-2:2003.
type FileRead struct{ Handle int32 }

func parseFileRead(e asn.Element) (any, bool) {
	handle, ok := parseHandle(e)
	return FileRead{handle}, ok
}

// Response carries a block.
func (FileRead) Response(block []byte, more bool) []byte {
	header := ber.AppendHeader(nil, 0x80, len(block))
	if more {
		return asn.Encode(tagFileData, header, block) // true is the default
	}
	return asn.Encode(tagFileData, header, block, asn.Bool(0x81, false))
}

// FileClose gives a handle back.
// It mirrors FileClose-Request of ISO 9506-2:2003.
type FileClose struct{ Handle int32 }

func parseFileClose(e asn.Element) (any, bool) {
	handle, ok := parseHandle(e)
	return FileClose{handle}, ok
}

// Response confirms it.
func (FileClose) Response() []byte { return asn.Encode(tagFileClose) }

// FileChange would delete, rename or upload a file.
// It mirrors FileDelete-Request, FileRename-Request and ObtainFile-Request of ISO 9506-2:2003.
type FileChange struct{ Name string }
