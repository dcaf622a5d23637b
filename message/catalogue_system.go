package message

// systemCauses end the errors that operators meet most. The English is Go's own, by which FromError finds them.
var systemCauses = map[Code]Wording{
	"system_refused":         {"connection refused", "в соединении отказано"},
	"system_reset":           {"connection reset by peer", "другая сторона сбросила соединение"},
	"system_broken_pipe":     {"broken pipe", "соединение разорвано"},
	"system_timeout":         {"i/o timeout", "время ожидания истекло"},
	"system_timed_out":       {"connection timed out", "время ожидания соединения истекло"},
	"system_no_route":        {"no route to host", "нет маршрута к узлу"},
	"system_unreachable":     {"network is unreachable", "сеть недоступна"},
	"system_no_host":         {"no such host", "имя узла не найдено"},
	"system_address_in_use":  {"address already in use", "адрес уже занят"},
	"system_not_our_address": {"cannot assign requested address", "у этой машины нет такого адреса"},
	"system_no_interface":    {"no such network interface", "нет такого сетевого интерфейса"},
	"system_no_device":       {"no such device", "нет такого устройства"},
	"system_denied":          {"permission denied", "нет прав доступа"},
	"system_no_file":         {"no such file or directory", "нет такого файла или папки"},
	"system_not_a_folder":    {"not a directory", "это не папка"},
	"system_read_only":       {"read-only file system", "файловая система доступна только для чтения"},
	"system_no_space":        {"no space left on device", "на диске нет места"},
	"system_io_error":        {"input/output error", "ошибка ввода-вывода"},
}

func init() {
	define(systemCauses)
	define(map[Code]Wording{"system_error": {"{0}: {1}", "{0}: {1}"}})
}
