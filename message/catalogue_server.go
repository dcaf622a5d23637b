package message

// The server that svrec runs on: its parts, its crashes, its cards and its data directory.
func init() {
	define(map[Code]Wording{
		"kind_event_part_failed":  {"Part does not run", "Компонент не работает"},
		"kind_event_part_started": {"Part runs again", "Компонент снова работает"},
		"part_out": {
			"{0} does not run, and is tried again: {1}",
			"{0} не работает, запуск будет повторён: {1}",
		},
		"part_abandoned": {
			"the part did not close after its crash",
			"компонент не завершился после сбоя",
		},
	})
}
