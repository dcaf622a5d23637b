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
		"kind_event_database_salvaged": {"Database repaired", "База данных восстановлена"},
		"kind_event_data_dir_remade":   {"Data directory made anew", "Каталог данных создан заново"},
		"kind_action_audit_trimmed":    {"Oldest entries removed", "Удалены самые старые записи"},
		"file_deleted":                 {"{0} was deleted or replaced", "файл {0} удалён или заменён"},
		"journal_entry_garbled":        {"this entry is damaged and cannot be read", "эта запись повреждена и не читается"},
		"database_salvaged": {
			"{0}; all of its rows were saved, and the damaged file is kept as {1}",
			"{0}; все строки сохранены, повреждённый файл оставлен как {1}",
		},
		"database_salvaged_in_part": {
			"{0}; what could be read was saved, and the damaged file is kept as {1}. These tables may have lost rows: {2}",
			"{0}; сохранено всё, что удалось прочитать, повреждённый файл оставлен как {1}. Строки могли пропасть в таблицах: {2}",
		},
		"database_not_repaired": {
			"{0}; it could not be repaired, which is tried again: {1}",
			"{0}; восстановить не удалось, попытка будет повторена: {1}",
		},
		"database_restored": {
			"{0} was deleted, and has been written again from the open file",
			"файл {0} был удалён и записан заново из открытого файла",
		},
		"database_reopened": {
			"{0} was replaced while the service ran; the new file is in use",
			"файл {0} заменён во время работы службы; используется новый файл",
		},
		"data_dir_lost": {
			"the data directory {0} was deleted or replaced",
			"каталог данных {0} удалён или заменён",
		},
		"data_dir_remade": {
			"the data directory {0} was deleted or replaced, and has been made anew; the records and keys that it held are gone",
			"каталог данных {0} был удалён или заменён и создан заново; прежних осциллограмм и ключей в нём нет",
		},
		"part_abandoned": {
			"the part did not close after its crash",
			"компонент не завершился после сбоя",
		},
	})
}
