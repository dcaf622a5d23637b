package message

// GOOSE data sets with their acceptance, and discretes that chatter.
func init() {
	define(map[Code]Wording{
		"goose_confrev_changed": {
			"confRev went from {0} to {1}, and the number of members from {2} to {3}; its signals are invalid until the new data set is accepted",
			"confRev изменился с {0} на {1}, число элементов — с {2} на {3}; сигналы недостоверны, пока новый набор данных не принят",
		},
		"goose_shape_changed": {
			"the members changed under confRev {0}, and their number went from {1} to {2}; its signals are invalid until the new data set is accepted",
			"состав набора изменился при прежнем confRev {0}, число элементов — с {1} на {2}; сигналы недостоверны, пока новый набор данных не принят",
		},
		"goose_dataset_in_use": {
			"its signals are read from the data set of confRev {0}; members: {1}",
			"сигналы читаются из набора данных с confRev {0}; элементов: {1}",
		},
		"alarm_dataset_changed": {
			"{0} sends a new data set, confRev {1}: check the members of its discretes, then accept it",
			"{0} передаёт новый набор данных, confRev {1}: проверьте номера элементов дискретных сигналов и примите его",
		},
		"alarm_goose_confrev": {
			"{0} sends confRev {1}, which is not the configured one",
			"{0} передаёт confRev {1}, не совпадающий с заданным в конфигурации",
		},
		"discrete_chatters": {
			"it started records more than {0} times in {1}, and starts none until it has rested for {2}",
			"сигнал вызвал больше {0} пусков за {1}; пуск от него заблокирован до паузы в {2}",
		},
		"alarm_discrete_chatters": {
			"discrete \"{0}\" chatters, so its start is blocked",
			"дребезг сигнала «{0}»: пуск от него заблокирован",
		},
		"kind_event_discrete_unblocked":  {"Discrete starts records again", "Пуск от сигнала разблокирован"},
		"kind_report_discrete_unblocked": {"it no longer chatters", "дребезг прекратился"},
		"kind_event_dataset_changed":     {"New data set", "Новый набор данных"},
		"kind_report_dataset_changed":    {"the data set changed", "изменился набор данных"},
		"kind_event_dataset_accepted":    {"Data set accepted", "Набор данных принят"},
		"kind_report_dataset_accepted":   {"the data set was accepted", "набор данных принят"},
		"kind_event_dataset_not_kept":    {"Data sets not saved", "Наборы данных не сохранены"},
		"kind_action_dataset_accepted":   {"Accepted a data set", "Принятие набора данных"},
	})
}
