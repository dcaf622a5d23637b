package message

// The continuous history.
func init() {
	define(map[Code]Wording{
		"history_not_kept":     {"the history is not being kept; records are not affected: {0}", "непрерывная запись не ведётся, на осциллограммы это не влияет: {0}"},
		"history_disk_stalled": {"the history's disk does not keep up", "диск непрерывной записи не успевает"},
		"history_too_slow":     {"the processor does not keep up with coding the history", "процессор не успевает сжимать непрерывную запись"},
		"history_disk_full":    {"the disk has no room left for the history", "на диске не осталось места для непрерывной записи"},
		"history_quota_small": {
			"history.max_size is {0}, and cannot hold the trends and one second of samples, which takes {1}",
			"history.max_size равен {0} и не вмещает тренды и одну секунду отсчётов, которая занимает {1}",
		},
		"history_in_use": {"another svrec is writing the history in {0}", "непрерывную запись в {0} ведёт другой svrec"},
		"history_format": {
			"the history in {0} has the format {1}, which this release cannot read",
			"непрерывная запись в {0} имеет формат {1}, который эта версия не читает",
		},
		"history_hole": {"{0} is missing from the history", "в непрерывной записи отсутствует {0}"},

		"kind_action_history_copied": {"Copied a cut of the history", "Копирование из непрерывной записи"},
		"kind_action_history_kept":   {"Kept a cut of the history", "Сохранение из непрерывной записи"},
		"kind_event_history_hole":    {"Hole in the history", "Пропуск в непрерывной записи"},
		"kind_report_history_hole":   {"the history lacks this part", "этот участок отсутствует в непрерывной записи"},
	})
}
