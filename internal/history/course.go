package history

import (
	"bytes"
	"compress/zlib"
	"encoding/json"
	"io"

	"github.com/svrec/svrec/recorder"
)

const (
	// longestPlainCourse is about where packing begins to pay. A fault gives dozens of like starts.
	longestPlainCourse = 100
	largestCourse      = 16 << 20
)

func marshalCourse(course *recorder.Course) []byte {
	text, _ := json.Marshal(course) // only a year beyond 9999 fails
	if len(text) <= longestPlainCourse {
		return text
	}
	var packed bytes.Buffer
	packer := zlib.NewWriter(&packed)
	_, _ = packer.Write(text) // a buffer takes everything
	_ = packer.Close()
	return packed.Bytes()
}

func unmarshalCourse(payload []byte, course *recorder.Course) error {
	if bytes.HasPrefix(payload, []byte("{")) {
		return json.Unmarshal(payload, course)
	}
	unpacker, err := zlib.NewReader(bytes.NewReader(payload))
	if err != nil {
		return err
	}
	return json.NewDecoder(io.LimitReader(unpacker, largestCourse)).Decode(course)
}

// readCourse gives a damaged one as a start by hand, since that makes the least of a cut's time.
func (k *keptStretch) readCourse() (course recorder.Course, err error) {
	if k.course == nil {
		return course, nil
	}
	payload, err := k.file.read(*k.course)
	if err == nil {
		err = unmarshalCourse(payload, &course)
	}
	if err != nil {
		course = recorder.Course{Starts: []recorder.Start{{At: 0}, {At: int64(k.span - 1)}}}
	}
	return course, err
}

func (k *keptStretch) courseText() string {
	return "the block of starts and clock steps " + spanText(k.start(), k.end())
}
