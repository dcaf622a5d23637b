package message

// Collection from other devices.
func init() {
	define(map[Code]Wording{
		"collected_no_room":          {"{0} leaves no room for the record", "ограничение {0} не оставляет места для осциллограммы"},
		"kind_event_cut_not_fetched": {"No cut from the far end", "Нет выборки с противоположного конца"},
		"collect_no_cut":             {"{0} gave no cut of {1}: {2}", "{0}: выборка по {1} не получена: {2}"},
		"collect_failing":            {"polling fails: {0}", "опрос не удаётся: {0}"},
		"collect_stalled":            {"the device has not given its list of files within {0}", "устройство не выдало список файлов за {0}"},
		"collect_dripping":           {"{0} has not arrived within {1}", "{0} не получен за {1}"},
		"collect_more":               {"{0} (and {1} more)", "{0} (и ещё {1})"},
		"collect_rubbish":            {"{0} is no usable record: {1}", "{0} не является пригодной осциллограммой: {1}"},
		"collect_not_fetched":        {"{0} cannot be collected: {1}", "не удаётся получить {0}: {1}"},
		"collect_checksum":           {"{0} does not match its checksum", "{0} не соответствует контрольной сумме"},
		"collect_cut_short":          {"{0} gave {1} of {2} bytes", "{0}: получено байтов: {1} из {2}"},
		"collect_too_large":          {"it is larger than max_record_size, {0}", "размер превышает max_record_size, {0}"},
		"collect_zip_count": {
			"the zip holds {0} records, and 1 to {1} are taken",
			"осциллограмм в архиве: {0}, а принимается от 1 до {1}",
		},
		"collect_zip_unfinished": {"the zip has no end", "архив не дописан"},
		"collect_rows_missing":   {"it holds {0} of {1} samples", "отсчётов в файле: {0} из {1}"},
		"collect_empty":          {"it is empty", "файл пуст"},
		"collect_no_dat":         {"its DAT is missing or empty", "файл DAT отсутствует или пуст"},
		"collect_too_many_files": {
			"the device lists more than {0} files; give a narrower path",
			"на устройстве больше {0} файлов; укажите более узкий путь",
		},
		"collect_http_status": {"the server answers {0} {1}", "сервер отвечает {0} {1}"},
		"collect_not_svrec":   {"the answer is not a svrec's list of records", "ответ не является списком осциллограмм svrec"},
	})
}
