package message

// Why a request for phasors, from the archive or from another device, is refused.
func init() {
	define(map[Code]Wording{
		"export_busy": {
			"other requests are reading the archive; try again later",
			"архив читают другие запросы; повторите позже",
		},
		"export_no_archive": {
			"there is no archive: the pdc section has no archive key",
			"архива нет: в разделе pdc нет ключа archive",
		},
		"export_graph_too_large": {
			"a graph holds at most {0} values; ask for fewer points or tags",
			"график вмещает не более {0} значений; запросите меньше точек или сигналов",
		},
		"export_years": {
			"the span must lie between the years 1970 and 2106",
			"интервал должен лежать между 1970 и 2106 годами",
		},
		"export_span_empty": {
			"the span's end, {0}, is not after its start, {1}",
			"конец интервала, {0}, не позже его начала, {1}",
		},
		"export_span_too_long": {
			"the span is {0}, and one request takes at most {1}",
			"интервал равен {0}, а в одном запросе допустимо не более {1}",
		},
		"export_too_many_tags": {
			"there are {0} tags, and one request takes at most {1}",
			"сигналов указано {0}, а в одном запросе допустимо не более {1}",
		},
		"export_rates_differ": {
			"the PMUs' rates have no common multiple up to {0}; ask for them apart",
			"у темпов УСВИ нет общего кратного до {0}; запросите их по отдельности",
		},
		"export_too_large": {
			"the reply would hold more than {0} values; ask for a shorter span or fewer tags",
			"в ответе было бы более {0} значений; сократите интервал или число сигналов",
		},
		"export_no_data": {
			"the archive has no data of these signals from {0} to {1}",
			"в архиве нет данных этих сигналов с {0} по {1}",
		},
		"export_no_signal": {
			"the archive has no signal {0}; a tag is STATION:CHANNEL, and a phasor's may end in .Am or .Ph",
			"в архиве нет сигнала {0}; имя имеет вид СТАНЦИЯ:КАНАЛ, а у вектора может оканчиваться на .Am или .Ph",
		},
		"fetch_no_tags": {
			"a PMU gives whole files, so tags cannot be chosen",
			"УСВИ отдаёт файлы целиком, поэтому выбрать сигналы нельзя",
		},
		"fetch_pmu_login": {
			"the PMU refuses the login: {0}",
			"УСВИ отказывает во входе: {0}",
		},
		"fetch_no_record": {
			"the PMU has no COMTRADE record of that span",
			"в УСВИ нет записи COMTRADE за этот интервал",
		},
		"fetch_too_many_files": {
			"the PMU lists more than {0} files; give the URL of a folder with fewer",
			"в списке УСВИ более {0} файлов; укажите URL папки, где их меньше",
		},
		"fetch_too_many_records": {
			"one fetch takes at most {0} records; ask for a shorter span",
			"за один запрос можно получить не более {0} записей; сократите интервал",
		},
		"fetch_server_login": {
			"the server refuses the login of user {0} ({1})",
			"сервер отказывает во входе пользователю {0} ({1})",
		},
		"fetch_http_status": {
			"the server answers with HTTP status {0} and no SOAP fault",
			"сервер отвечает кодом HTTP {0} без описания ошибки SOAP",
		},
		"fetch_no_archive": {
			"the reply holds no archive",
			"в ответе нет архива",
		},
		"pdc_no_stream": {
			"there is no stream named {0}",
			"нет потока с именем {0}",
		},
		"pdc_no_input": {
			"there is no input named {0}",
			"нет входа с именем {0}",
		},
		"fetch_span": {
			"from is required, and to must be after it",
			"нужно начало интервала, а конец должен быть позже него",
		},
		"fetch_stored": {
			"{0} records stored",
			"сохранено записей: {0}",
		},
		"fetch_busy": {
			"another fetch is running",
			"уже выполняется другой запрос",
		},
	})
}
