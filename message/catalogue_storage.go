package message

// The data directory: records, their index and the journal.
func init() {
	define(map[Code]Wording{
		// Records and their index.
		"record_deleted": {
			"{0} was deleted to keep within {1}",
			"{0} удалена, чтобы соблюсти {1}",
		},
		"record_delayed": {
			"{0} is kept in {1} until it can be moved: {2}",
			"{0} хранится в {1}, пока её не удастся переместить: {2}",
		},
		"record_vanished": {
			"{0} was removed, and not by svrec",
			"{0} удалена не программой svrec",
		},
		"record_files_missing": {
			"missing: {0}",
			"отсутствуют файлы: {0}",
		},
		"record_unreadable": {
			"{0} is left alone: {1}",
			"файл {0} оставлен без изменений: {1}",
		},
		"records_adopted": {
			"{0} records had no manifest, and were given new checksums",
			"осциллограмм без манифеста: {0}; их контрольные суммы рассчитаны заново",
		},
		"manifest_damaged": {
			"{0} is set aside, and the record's files are adopted afresh: {1}",
			"манифест {0} отложен, файлы осциллограммы будут учтены заново: {1}",
		},
		"index_damaged": {
			"{0}; it is rebuilt from the files",
			"{0}; индекс строится заново по файлам",
		},

		// The journal.
		"journal_gap": {
			"{0} entries came faster than the disk took them",
			"диск не успевал за журналом, потеряно записей: {0}",
		},
	})
}
