package message

// Start conditions, and the supervision of measured values.
func init() {
	define(map[Code]Wording{
		"kind_event_condition_released":  {"Start condition released", "Пусковой орган разблокирован"},
		"kind_report_condition_released": {"a blocked start condition works again", "блокировка пуска снята"},
		"kind_event_condition_unjudged":  {"Start condition has no data", "Нет данных для пускового органа"},
		"kind_report_condition_unjudged": {"a start condition cannot be judged", "условие пуска невозможно проверить"},
		"kind_event_condition_judged":    {"Start condition has data again", "Данные для пускового органа восстановлены"},
		"kind_report_condition_judged":   {"a start condition is judged again", "условие пуска снова проверяется"},
		"condition_chatters": {
			"it has picked up more than {0} times in {1}; until it has rested for {2}, only a much larger value starts a record",
			"число срабатываний превысило {0} за {1}; пока не пройдёт {2} без срабатываний, запись пускает только значительно большее отклонение",
		},
		"condition_chatter_ended": {"it no longer chatters", "дребезг прекратился"},
		"condition_has_no_data":   {"the usable channels are not enough to judge it", "пригодных каналов недостаточно для его проверки"},
	})
}
