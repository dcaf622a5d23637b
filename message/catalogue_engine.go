package message

// Live capture, the cold-standby choice, and the writing of records.
func init() {
	define(map[Code]Wording{
		"writer_disk_slow":           {"the disk does not keep up", "диск не успевает записывать"},
		"writer_analysis_failed":     {"the analysis failed", "анализ не выполнен"},
		"writer_record_not_analysed": {"record {0}: {1}: {2}", "осциллограмма {0}: {1}: {2}"},
		"writer_samples_missing": {
			"record of {0}: {1}; samples are marked as missing",
			"осциллограмма от {0}: {1}; выборки помечены как отсутствующие",
		},
		"writer_record_failed": {"record of {0}: {1}", "осциллограмма от {0}: {1}"},
		"writer_record_lost": {
			"the record of {0} is lost: {1} earlier ones still wait for the disk",
			"осциллограмма от {0} потеряна: записи на диск ещё ждут предыдущие ({1})",
		},
		"writer_cannot_recover": {"cannot recover {0}: {1}", "не удаётся восстановить {0}: {1}"},
		"writer_plan_empty":     {"{0} describes no record", "{0} не описывает осциллограмму"},
		"writer_unknown_format": {
			"{0} is of format {1}, and this svrec reads format {2}",
			"{0} имеет формат {1}, а эта версия svrec читает формат {2}",
		},
		"capture_no_answer": {"capture does not answer", "захват не отвечает"},
		"standby_not_kept": {
			"{0}: the choice holds only until a restart: {1}",
			"{0}: выбор действует только до перезапуска: {1}",
		},
		"no_capture":      {"no capture", "захват не ведётся"},
		"standby_dropped": {"{0} no longer uses {1}: {2}", "{0} больше не использует {1}: {2}"},
	})
}
