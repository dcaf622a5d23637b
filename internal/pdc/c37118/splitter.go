package c37118

import (
	"bytes"
	"errors"
)

// lookAheadTries bounds the checksums spent on finding a frame behind a doubtful length.
const lookAheadTries = 8

// Splitter finds the frames in a byte stream, however it is cut, and finds its way back after damage.
type Splitter struct {
	// IDCode is the stream's. A frame that carries it ends the wait for a damaged length before it.
	IDCode uint16

	buffer []byte
	start  int
}

// Feed adds bytes. The bodies of earlier frames are no longer valid.
func (s *Splitter) Feed(data []byte) {
	s.buffer = append(s.buffer[:copy(s.buffer, s.buffer[s.start:])], data...)
	s.start = 0
}

// Next returns a frame, ErrIncomplete when it needs more bytes, or another error after skipping damage.
func (s *Splitter) Next() (Frame, error) {
	data := s.buffer[s.start:]
	frame, err := Parse(data)
	switch {
	case err == nil:
		s.start += len(frame.Body) + Overhead
	case errors.Is(err, ErrIncomplete):
		if skip := s.laterFrame(data); skip > 0 {
			s.start += skip
			return Frame{}, ErrSync
		}
	default:
		s.start += nextSync(data, 0)
	}
	return frame, err
}

// laterFrame returns the offset of a whole frame of this stream within data, or 0.
func (s *Splitter) laterFrame(data []byte) int {
	tries := lookAheadTries
	for at := nextSync(data, 0); at+Overhead <= len(data) && tries > 0; at = nextSync(data, at) {
		if order.Uint16(data[at+4:]) != s.IDCode {
			continue
		}
		if _, err := Parse(data[at:]); err == nil {
			return at
		}
		tries--
	}
	return 0
}

func nextSync(data []byte, after int) int {
	if after < len(data) {
		if i := bytes.IndexByte(data[after+1:], syncByte); i >= 0 {
			return after + 1 + i
		}
	}
	return len(data)
}
