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
		"alarm_port_disabled": {
			"{0} is administratively down; bring it up with ip link set {0} up, and in the network settings",
			"{0}: интерфейс выключен; включите его командой ip link set {0} up и в настройках сети",
		},
		"part_abandoned": {
			"the part did not close after its crash",
			"компонент не завершился после сбоя",
		},
	})
}
