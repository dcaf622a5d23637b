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
		"ptp4l_card_unknown": {
			"no interface here has the address {0} of ptp4l's port",
			"здесь нет интерфейса с адресом {0}, как у порта ptp4l",
		},
		"kind_event_crashed": {"Crash", "Аварийное завершение"},
		"crashed": {
			"the last run crashed at {0}: {1}; the whole trace is in {2}",
			"прошлый запуск аварийно завершился в {0}: {1}; полная трассировка в {2}",
		},
		"crash_by_watchdog": {
			"it got SIGABRT, which systemd's watchdog sends when capture stalls ({0})",
			"получен сигнал SIGABRT, который сторожевой таймер systemd посылает при остановке приёма кадров ({0})",
		},
		"part_abandoned": {
			"the part did not close after its crash",
			"компонент не завершился после сбоя",
		},
	})
}
