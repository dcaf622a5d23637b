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
		"alarm_condition_chatters": {"{0}: {1} chatters, and is blocked", "{0}: пусковой орган {1} заблокирован из-за дребезга"},
		"alarm_condition_unjudged": {"{0}: {1} cannot be judged", "{0}: нет данных для проверки {1}"},

		"kind_event_values_stuck":    {"Values stand still", "Значения не меняются"},
		"kind_report_values_stuck":   {"the values stand still while the counter runs", "значения не меняются, хотя счётчик отсчётов идёт"},
		"kind_event_values_resumed":  {"Values change again", "Значения снова меняются"},
		"kind_report_values_resumed": {"the values change again", "значения снова меняются"},
		"values_frozen":              {"frozen: {0}", "застыли значения {0}"},
		"values_all_zero":            {"every value is zero, and of good quality", "все значения нулевые при хорошем качестве"},
		"alarm_values_frozen":        {"{0} has frozen values", "{0}: значения застыли"},
		"alarm_values_zero":          {"{0} has nothing but zeros", "{0}: все значения нулевые"},

		"kind_event_neutral_disagrees":  {"Neutral disagrees with its phases", "Нейтраль расходится с суммой фаз"},
		"kind_report_neutral_disagrees": {"a neutral disagrees with its phases", "канал нейтрали расходится с суммой фаз"},
		"kind_event_neutral_agrees":     {"Neutral no longer disagrees", "Расхождение нейтрали не наблюдается"},
		"kind_report_neutral_agrees":    {"a neutral has not disagreed for a minute", "расхождение нейтрали не наблюдается в течение минуты"},
		"neutral_disagrees": {
			"it reads {0}, and the sum of the phases {1}; check its wiring and its scale",
			"канал показывает {0}, а сумма фаз равна {1}; проверьте подключение и масштаб",
		},
		"alarm_neutral_disagrees": {"{0}: {1} disagrees with the sum of the phases", "{0}: {1} расходится с суммой фаз"},

		"condition_chatter_ended": {"it no longer chatters", "дребезг прекратился"},
		"condition_has_no_data":   {"the usable channels are not enough to judge it", "пригодных каналов недостаточно для его проверки"},
	})
}
