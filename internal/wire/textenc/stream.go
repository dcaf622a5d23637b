package textenc

import (
	"bufio"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Narrow returns a stream that begins with ASCII text without its byte order mark, and in UTF-8 if it was in UTF-16.
// Any other bytes pass as they are.
func Narrow(stream io.Reader) io.Reader {
	const enough = 16
	in := bufio.NewReaderSize(stream, enough)
	head, _ := in.Peek(enough) // the next read meets the error again
	var unmarked transform.Transformer = transform.Nop
	for low, e := range []Encoding{UTF16LE, UTF16BE} {
		wide := len(head) == enough
		for i, b := range head {
			wide = wide && (b != 0) == (i%2 == low)
		}
		if wide {
			unmarked = codecs[e].NewDecoder()
		}
	}
	return transform.NewReader(in, unicode.BOMOverride(unmarked))
}
