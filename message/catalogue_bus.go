package message

// The process bus: streams, GOOSE, paths and start conditions.
func init() {
	define(map[Code]Wording{})
}
