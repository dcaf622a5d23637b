package strictyaml

import (
	"io"
	"os"

	"gopkg.in/yaml.v3"
)

// Read returns a file's text for Decode, which refuses one that is too large.
func Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxSize+1))
}

// Tree parses text as Decode does, for a caller that keeps a part of it.
func Tree(text []byte) (*yaml.Node, error) {
	root, problem := parse(text)
	if problem != nil {
		return nil, Errors{*problem}
	}
	return root, nil
}
