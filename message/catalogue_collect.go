package message

// Collection from other devices.
func init() {
	define(map[Code]Wording{
		"collected_no_room": {"{0} leaves no room for the record", "ограничение {0} не оставляет места для осциллограммы"},
	})
}
