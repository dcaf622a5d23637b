package message

// The phasor concentrator: its inputs, outputs, archive and IEC 104 station.
func init() {
	define(map[Code]Wording{
		"pdc_data_coming": {"data is coming", "данные поступают"},
		"pdc_data_faulty": {
			"PMU {0} marks its data as absent or faulty (STAT {1})",
			"УСВИ {0} помечает свои данные как отсутствующие или недостоверные (STAT {1})",
		},
		"pdc_not_synchronised": {
			"PMU {0} is not synchronised (STAT {1}, time quality {2})",
			"УСВИ {0} не синхронизировано (STAT {1}, качество времени {2})",
		},
		"pdc_data_good":         {"the data is good and synchronised again", "данные снова достоверны и синхронизированы"},
		"pdc_frames_lost":       {"{0} frames did not come", "не получено кадров: {0}"},
		"pdc_no_samples":        {"the recorder has no samples of the equipment", "у регистратора нет выборок этого оборудования"},
		"pdc_pmu_overloaded":    {"the PMU did not keep up, and left out {0} samples", "УСВИ не успевало и пропустило выборок: {0}"},
		"pdc_stream_configured": {"the stream has {0} PMUs, one frame in {1}", "УСВИ в потоке: {0}, период кадров {1}"},
		"pdc_config_not_stored": {"its configuration could not be stored: {0}", "не удалось сохранить его конфигурацию: {0}"},
		"pdc_held_up": {
			"the concentrator was held up for {0}: the machine lacks processor time, or is swapping",
			"концентратор простаивал {0}: не хватает процессорного времени или идёт подкачка",
		},
		"pdc_input_not_started": {"PMU input {0} cannot start: {1}", "вход УСВИ {0} не запускается: {1}"},
		"pdc_group_needs_interface": {
			"the group {0} cannot be joined; without a route to it, give the input an interface: {1}",
			"не удаётся войти в группу {0}; если маршрута к ней нет, задайте входу interface: {1}",
		},
		"pdc_group_not_joined": {"the group {0} cannot be joined on {1}: {2}", "не удаётся войти в группу {0} на {1}: {2}"},
		"pdc_caller_refused":   {"a connection from {0} was refused: {1}", "соединение от {0} отклонено: {1}"},
		"pdc_no_call":          {"the device has not connected for {0}", "устройство не подключается в течение {0}"},
		"pdc_off_grid": {
			"timestamps do not fit the configured rate of {0} frames/s; the device's rate may have changed",
			"метки времени не соответствуют темпу {0} кадр/с из конфигурации; возможно, темп устройства изменился",
		},
		"pdc_frame_off_grid": {
			"a frame is left out: its timestamp lies between the instants of {0} frames/s",
			"кадр пропущен: его метка времени лежит между моментами темпа {0} кадр/с",
		},
		"pdc_analogs_unscaled": {
			"the integer analogs {0} have a factor in ANUNIT, whose meaning is the maker's; give their scale in corrections",
			"у целочисленных аналоговых каналов {0} есть множитель ANUNIT, смысл которого задаёт изготовитель; укажите масштаб в corrections",
		},
		"pdc_needs_config3": {
			"the stream's scales need CFG-3, and as floats it does not fit a frame",
			"для масштабов потока нужен CFG-3, а в числах с плавающей точкой он не помещается в кадр",
		},
		"pdc_names_collide": {
			"these names are alike in the 16 bytes of CFG-2: {0}; see the output's encoding",
			"эти имена совпадают в 16 байтах CFG-2: {0}; см. encoding выхода",
		},
		"c37118_incomplete":        {"the frame is incomplete", "кадр неполон"},
		"c37118_no_sync":           {"no frame starts here", "нет начала кадра"},
		"c37118_checksum":          {"wrong checksum", "неверная контрольная сумма"},
		"c37118_no_continuation":   {"CFG-3 has no continuation index", "в CFG-3 нет номера части"},
		"c37118_part_out_of_order": {"part {0} of CFG-3 is out of order", "часть {0} CFG-3 пришла не по порядку"},
		"c37118_config3_too_long":  {"CFG-3 is longer than {0} bytes", "CFG-3 длиннее {0} байт"},
		"c37118_field_zero":        {"the configuration's {0} is 0", "поле {0} конфигурации равно 0"},
		"c37118_config_short":      {"the configuration ends before its {0} PMUs do", "конфигурация обрывается раньше, чем описаны все УСВИ ({0})"},
		"c37118_config_long":       {"the configuration has {0} bytes beyond its {1} PMUs", "в конфигурации {0} лишних байт после всех УСВИ ({1})"},
		"c37118_data_too_long": {
			"the configuration describes more data than a frame holds",
			"конфигурация описывает больше данных, чем вмещает кадр",
		},
		"c37118_config2_too_long": {
			"{0} PMUs need {1} bytes of CFG-2, and a frame holds {2}",
			"для {0} УСВИ нужно {1} байт CFG-2, а кадр вмещает {2}",
		},
		"kind_event_iec104_connected": {"IEC 104 client connected", "МЭК 104: клиент подключён"},
		"kind_event_iec104_left":      {"IEC 104 client left", "МЭК 104: клиент отключился"},
		"kind_event_iec104_dropped":   {"IEC 104 client dropped", "МЭК 104: клиент отключён"},
		"work_panicked":               {"some work of {0} was lost: {1}", "часть работы {0} потеряна: {1}"},
		"pdc_device_closed":           {"the device closed the connection", "устройство закрыло соединение"},
		"pdc_foreign_datagram": {
			"a datagram came from {0}, which is not the device",
			"датаграмма пришла с адреса {0}, а не от устройства",
		},
		"pdc_no_usable_data": {"no usable data for {0}: {1}", "нет пригодных данных в течение {0}: {1}"},
		"pdc_no_data":        {"no data for {0}", "нет данных в течение {0}"},
		"pdc_no_config": {
			"no configuration for {0}; is {1} the device's IDCODE?",
			"нет конфигурации в течение {0}; верно ли, что IDCODE устройства равен {1}?",
		},
		"pdc_peer_not_c37118": {"the peer does not speak C37.118", "удалённая сторона не использует протокол C37.118"},
		"pdc_wrong_idcode":    {"the stream has IDCODE {0}, not {1}", "у потока IDCODE {0}, а не {1}"},
		"pdc_wrong_data_size": {
			"a data frame has {0} bytes of data where the configuration describes {1}",
			"байтов данных в кадре: {0}, а по конфигурации: {1}",
		},
		"pdc_data_without_config": {"data comes, but no configuration", "данные поступают, а конфигурации нет"},
		"pdc_receiver_connected":  {"receiver {0} connected", "получатель {0} подключился"},
		"pdc_receiver_left":       {"receiver {0} left", "получатель {0} отключился"},
		"pdc_receiver_dropped":    {"receiver {0} was dropped: {1}", "получатель {0} отключён: {1}"},
		"pdc_receiver_refused":    {"receiver {0}: {1}", "получатель {0}: {1}"},
		"pdc_receiver_slow":       {"it does not keep up with the stream", "он не успевает принимать поток"},
		"pdc_receiver_not_c37118": {"it does not speak C37.118", "он не использует протокол C37.118"},
		"pdc_receiver_displaced":  {"its place was needed for a new receiver", "его место понадобилось новому получателю"},
		"pdc_too_many_receivers":  {"the output serves at most {0} receivers", "наибольшее число получателей выхода: {0}"},
		"pdc_not_allowed":         {"its address is not in the allow list", "его адреса нет в списке разрешённых"},
		"pdc_command_wrong_idcode": {
			"its command is for IDCODE {0}, and this stream has {1}",
			"его команда относится к IDCODE {0}, а у этого потока {1}",
		},
		"pdc_frames_late": {"frames of {0} came after the wait was over", "кадры от {0} пришли после окончания ожидания"},
		"pdc_frames_ahead": {
			"frames of {0} are left out: their time is ahead of the other inputs and of this host",
			"кадры от {0} пропущены: их время опережает другие входы и этот сервер",
		},
		"pdc_value_overflow": {
			"values beyond the output's range are sent as absent",
			"значения вне диапазона выхода передаются как отсутствующие",
		},
		"pdc_frame_full": {
			"the frame is full: {0} of {1} PMUs are left out; split them over more outputs",
			"кадр заполнен: не вошло УСВИ: {0} из {1}; распределите их по нескольким выходам",
		},
		"pdc_rate_no_multiple": {
			"{0} sends {1} frames/s, which is no multiple of {2}, so it is absent from some frames",
			"{0} передаёт {1} кадр/с, что не кратно {2}, поэтому в части кадров его данных нет",
		},
		"pdc_archive_failed":   {"phasors are not being archived: {0}", "векторные измерения не архивируются: {0}"},
		"pdc_archive_restored": {"phasors are being archived again", "векторные измерения снова архивируются"},
		"pdc_archive_disk_low": {
			"the disk has less than min_free: removed {0} files, {1} bytes, before their time",
			"на диске свободно меньше min_free: досрочно удалено файлов: {0}, байтов: {1}",
		},
		"pdc_archive_trimmed": {
			"removed {0} files, {1} bytes, by keep and max_size",
			"по keep и max_size удалено файлов: {0}, байтов: {1}",
		},
		"pdc_archive_disk_slow":   {"the disk does not keep up", "диск не успевает записывать"},
		"iec104_client_connected": {"client {0} connected", "клиент {0} подключился"},
		"iec104_client_left":      {"client {0} left", "клиент {0} отключился"},
		"iec104_client_dropped":   {"client {0} was dropped: {1}", "клиент {0} отключён: {1}"},
		"iec104_points_late": {
			"the points are not updated as fast as their rate asks",
			"объекты информации обновляются реже, чем задано",
		},
		"iec104_bad_control_field": {
			"control field {0} is not for a controlled station",
			"поле управления {0} не предназначено контролируемой станции",
		},
		"iec104_before_startdt": {"it sent a command before STARTDT", "он передал команду до STARTDT"},
		"iec104_wrong_number":   {"its frame has number {0} where {1} is due", "номер его кадра {0}, а ожидался {1}"},
		"iec104_wrong_acknowledgement": {
			"it acknowledged up to frame {0}, and the next to be sent is {1}",
			"он подтвердил кадры до номера {0}, а следующим передаётся {1}",
		},
		"iec104_no_acknowledgement": {"it acknowledged nothing within t1 = {0}", "он ничего не подтвердил за t1 = {0}"},
		"iec104_no_test_answer":     {"it did not answer a test frame within t1 = {0}", "он не ответил на тестовый кадр за t1 = {0}"},
		"iec104_client_slow":        {"it does not keep up with the values", "он не успевает принимать значения"},
		"iec104_too_many_clients":   {"the station serves at most {0} clients", "наибольшее число клиентов станции: {0}"},
		"pdc_rules_unmatched":       {"nothing in the stream fits {0}", "в потоке нет ничего подходящего для {0}"},
		"pdc_no_input_has":          {"no input has {0}", "ни на одном входе нет {0}"},
		"iec104_points_unbound": {
			"these fit no signal, or several: {0}",
			"не соответствуют ни одному сигналу или соответствуют нескольким: {0}",
		},
	})
}
