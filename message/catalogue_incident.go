package message

// Incidents: the conclusion, the findings and the sequence.
func init() {
	define(map[Code]Wording{
		"kind_event_incident":               {"Incident", "Аварийное событие"},
		"kind_event_incident_updated":       {"Incident updated", "Аварийное событие уточнено"},
		"kind_event_incident_skipped":       {"Record left out of incidents", "Запись не учтена в аварийных событиях"},
		"kind_action_incident_acknowledged": {"Incident acknowledged", "Аварийное событие квитировано"},
		"kind_action_incident_reopened":     {"Acknowledgement taken back", "Квитирование снято"},
		"kind_action_incident_noted":        {"Note on an incident", "Примечание к аварийному событию"},
		"incident_skipped":                  {"{0} could not be analysed: {1}", "не удалось разобрать {0}: {1}"},
		"incidents_stalled":                 {"incidents are not kept up to date: {0}", "аварийные события не обновляются: {0}"},

		"outcome_cleared":    {"cleared elsewhere", "без отключения присоединения"},
		"outcome_tripped":    {"tripped", "отключение"},
		"outcome_reclosed":   {"reclosed", "успешное АПВ"},
		"outcome_locked_out": {"locked out", "неуспешное АПВ"},

		"incident_title":         {"{0}: {1} fault, {2}", "{0}: КЗ {1}, {2}"},
		"incident_title_located": {"{0}: {1} fault at {2} km, {3}", "{0}: КЗ {1} на {2} км, {3}"},
		"incident_title_trip":    {"{0}: trip command, {1}", "{0}: команда отключения, {1}"},
		"incident_place": {
			"The fault is {0} km from {1}, between {2} and {3} km, {4}.",
			"Место КЗ: {0} км от {1}, зона осмотра от {2} до {3} км, {4}.",
		},
		"incident_one_ended":        {"located from one end", "одностороннее ОМП"},
		"incident_two_ended":        {"located from both ends", "двустороннее ОМП"},
		"incident_behind":           {"The fault is behind the recorder.", "КЗ «за спиной»."},
		"incident_beyond":           {"The fault is beyond the far end of the line.", "КЗ за пределами ЛЭП."},
		"incident_no_distance":      {"No distance could be had.", "Расстояние не определено."},
		"incident_amperes":          {"{0} A", "{0} А"},
		"incident_kiloamperes":      {"{0} kA", "{0} кА"},
		"incident_current":          {"Current {0}", "Ток {0}"},
		"incident_pickup":           {"pickup after {0} ms", "пуск защиты через {0} мс"},
		"incident_trip":             {"trip after {0} ms", "команда отключения через {0} мс"},
		"incident_breaker":          {"breaker time {0} ms", "время отключения выключателя {0} мс"},
		"incident_clearing":         {"cleared after {0} ms", "длительность КЗ {0} мс"},
		"incident_end_not_recorded": {"the record ends before the fault does", "запись кончается раньше, чем КЗ"},
		"incident_dead_time":        {"The dead time was {0} ms.", "Бестоковая пауза {0} мс."},
		"incident_later_fault":      {"A further {0} fault came {1} ms after the first.", "Повторное КЗ {0} через {1} мс после первого."},
		"incident_finding_at":       {"{0}, {1}: {2}", "{0}, {1}: {2}"},
		"incident_far_end":          {"At the far end ({0}, {1}): {2}.", "На противоположном конце ({0}, {1}): {2}."},
		"incident_clock_offset":     {"Its clock differs by {0} s.", "Его часы расходятся на {0} с."},
		"incident_pair_guessed": {
			"The far end was recognised by its waveforms, not by its name.",
			"Противоположный конец опознан по осциллограммам, а не по наименованию.",
		},
		"incident_unsynchronised": {
			"The samples were not synchronised, so the times of the protection and the breaker are uncertain.",
			"Отсчеты не были синхронизированы, поэтому время работы защиты и выключателя недостоверно.",
		},
		"incident_roles_guessed": {
			"The roles of some signals were guessed from their names.",
			"Назначение части сигналов определено по их наименованиям.",
		},

		"finding_slow_trip":    {"Slow trip: {0} ms, against a limit of {1} ms.", "Медленная работа защиты: {0} мс при норме {1} мс."},
		"finding_slow_breaker": {"Slow breaker: {0} ms, against a limit of {1} ms.", "Затяжка отключения выключателя: {0} мс при норме {1} мс."},
		"finding_breaker_failure": {
			"The breaker failed to open after the trip.",
			"Отказ выключателя: он не отключился по команде.",
		},
		"finding_of_breaker":         {"{0}: {1}", "{0}: {1}"},
		"finding_restrike":           {"Restrike in pole {0}.", "Повторное зажигание дуги в полюсе {0}."},
		"finding_pole_late":          {"The poles disagree: {0} opened {1} ms late.", "Разновременность полюсов: {0} отключился на {1} мс позже."},
		"finding_pole_stuck":         {"The poles disagree: {0} did not open.", "Непереключение фаз: полюс {0} не отключился."},
		"finding_trip_without_fault": {"A trip with no fault.", "Команда отключения при отсутствии КЗ."},
		"finding_fault_without_trip": {"A fault on the line, and no trip.", "КЗ на ЛЭП без отключения."},
		"finding_other_bay_tripped":  {"It tripped for a fault on other equipment.", "Отключение при КЗ на другом присоединении."},

		"step_inception":      {"{0} fault begins, {1}", "Возникновение КЗ {0}, {1}"},
		"step_transition":     {"The fault becomes {0}, {1}", "Переход в КЗ {0}, {1}"},
		"step_pickup":         {"Pickup ({0})", "Пуск ({0})"},
		"step_trip":           {"Trip ({0})", "Команда отключения ({0})"},
		"step_reset":          {"Reset ({0})", "Возврат ({0})"},
		"step_breaker_open":   {"The breaker shows open ({0})", "Выключатель отключен ({0})"},
		"step_breaker_closed": {"The breaker shows closed ({0})", "Выключатель включен ({0})"},
		"step_pole_open":      {"The current ends in pole {0}, from {1}", "Обрыв тока в полюсе {0}, {1}"},
		"step_restrike":       {"The current returns in pole {0}", "Повторное зажигание в полюсе {0}"},
		"step_cleared":        {"The fault is cleared", "КЗ отключено"},
		"step_reclosure":      {"Reclosure after {0} ms", "Повторное включение через {0} мс"},
	})
}
