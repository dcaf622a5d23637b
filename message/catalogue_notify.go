package message

// Notification: the mail's own words, and its troubles.
func init() {
	define(map[Code]Wording{
		"kind_event_notify_failed": {"Notice not delivered", "Оповещение не доставлено"},
		"notify_about":             {"{0}: {1}", "{0}: {1}"},
		"notify_alarm":             {"alarm {0}", "неисправность {0}"},
		"notify_alarm_cleared":     {"alarm {0} has ended", "неисправность {0} устранена"},
		"notify_alarm_was":         {"It was: {0}", "Было: {0}"},
		"notify_follow_up":         {"update: {0}", "уточнение: {0}"},
		"notify_time":              {"Time: {0}", "Время: {0}"},
		"notify_equipment":         {"Equipment: {0}", "Оборудование: {0}"},
		"notify_summary_alarms":    {"summary of alarms ({0})", "сводка неисправностей ({0})"},
		"notify_summary_incidents": {"summary of incidents ({0})", "сводка аварийных событий ({0})"},
		"notify_summary_line":      {"{0}  {1}", "{0}  {1}"},
		"notify_dropped":           {"Earlier ones that the queue had no room for: {0}", "Более ранних, не поместившихся в очередь: {0}"},
		"notify_capped": {
			"The limit of {0} such messages an hour is reached. Further ones will come as a summary.",
			"Достигнут предел таких сообщений в час: {0}. Следующие придут сводкой.",
		},
		"notify_failing":     {"sending fails: {0}", "отправка не удаётся: {0}"},
		"notify_http_status": {"the webhook answers {0} {1}", "вебхук отвечает {0} {1}"},
		"notify_damaged":     {"{0}: a queued notice cannot be read: {1}", "{0}: оповещение в очереди не читается: {1}"},
	})
}
