package message

// The service: its self-diagnosis, its start and its configuration.
func init() {
	define(map[Code]Wording{
		// Alarms about the bus.
		"capture_stalled": {
			"capture has been stalled since {0}",
			"приём кадров остановлен с {0}",
		},
		"alarm_frames_dropped": {
			"the kernel dropped {0} frames",
			"ядро отбросило кадров: {0}",
		},
		"alarm_no_link": {
			"{0} has no link",
			"{0}: нет соединения",
		},
		"alarm_no_frames": {
			"{0} brings no frames",
			"{0}: нет кадров",
		},
		"alarm_source_failed": {
			"{0} has no usable publisher",
			"{0}: нет исправного потока",
		},
		"alarm_publishers_disagree": {
			"the publishers of {0} disagree",
			"{0}: потоки расходятся",
		},
		"alarm_publisher_fails": {
			"{0} of {1}: {2}",
			"{1}, поток {0}: {2}",
		},
		"alarm_goose_silent": {
			"{0} is silent",
			"{0}: нет приёма",
		},
		"alarm_discrete_invalid": {
			"{0} has no valid state",
			"{0}: состояние недостоверно",
		},
		"alarm_time_uncertain": {
			"time is not known within 1 ms: {0}",
			"погрешность времени может превышать 1 мс: {0}",
		},
		"alarm_more": {
			"and {0} more",
			"и ещё {0}",
		},

		// The criteria that a publisher can fail on.
		"criterion_continuity": {
			"samples missing",
			"пропуск отсчётов",
		},
		"criterion_silent": {
			"silent",
			"нет приёма",
		},
		"criterion_frozen": {
			"frozen values",
			"значения застыли",
		},
		"criterion_test": {
			"test mode",
			"режим теста",
		},
		"criterion_validity": {
			"bad quality",
			"плохое качество",
		},
		"criterion_sync": {
			"not synchronised",
			"нет синхронизации",
		},

		// Alarms about the machine.
		"disk_hung": {
			"the disk has not answered since {0}",
			"диск не отвечает с {0}",
		},
		"disk_probe_changed": {
			"a trial block came back changed",
			"пробный блок прочитан с искажением",
		},
		"disk_space_low": {
			"only {0} are free, and storage.min_free is {1}",
			"свободно только {0} при storage.min_free {1}",
		},
		"locked_records_over_quota": {
			"locked records take {0}, more than storage.max_size",
			"защищённые осциллограммы занимают {0}, больше storage.max_size",
		},
		"audit_entries_waiting": {
			"{0} entries of the audit log wait in memory: {1}",
			"записей журнала аудита ожидает в памяти: {0}; {1}",
		},
		"journal_entries_waiting": {
			"{0} entries of the journal wait in memory: {1}",
			"записей журнала событий ожидает в памяти: {0}; {1}",
		},
		"log_entries_lost": {
			"{0} entries of the logs were lost",
			"потеряно записей журналов: {0}",
		},
		"database_set_aside": {
			"{0}; it was moved to {1}, and users must be added again",
			"{0}; база данных перемещена в {1}, пользователей нужно добавить заново",
		},
		"machine_memory_low": {
			"the machine has only {0} of memory left",
			"на сервере осталось только {0} памяти",
		},
		"memory_near_limit": {
			"svrec uses {0} of the {1} of memory that it is allowed",
			"svrec занимает {0} из разрешённых {1} памяти",
		},
		"certificate_expiring": {
			"the TLS certificate ends on {0}",
			"сертификат TLS истекает {0}",
		},

		// The start and the configuration.
		"service_started": {
			"svrec {0}",
			"svrec {0}",
		},
		"unclean_stop": {
			"the run that began at {0} ended in a crash or a power cut",
			"работа, начатая {0}, прервана сбоем или отключением питания",
		},
		"settings_revision": {
			"revision {0}",
			"редакция {0}",
		},
		"settings_file_refused": {
			"the file was refused, and the earlier settings still run: {0}",
			"файл отклонён, действуют прежние настройки: {0}",
		},
		"settings_not_restored": {
			"the earlier settings could not be restored: {0}",
			"не удалось вернуть прежние настройки: {0}",
		},
	})
}
