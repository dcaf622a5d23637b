package locale

// terms is the Russian of the codes that the commands show, by group.
var terms = map[string]map[string]string{
	"cause": {
		"discrete": "дискретный сигнал", "manual": "ручной пуск", "cut": "из непрерывной записи", "all": "весь захват",
		"switchover": "переключение потока", "source_failed": "отказ источника",
	},
	"place":     {"behind": "«за спиной»:", "beyond": "за пределами"},
	"publisher": {"primary": "основной", "backup": "резервный"},
	"quality": {
		"good": "норма", "invalid": "недостоверно", "questionable": "сомнительно", "overflow": "переполнение", "out_of_range": "вне диапазона",
		"bad_reference": "нет калибровки", "oscillatory": "колебания", "failure": "отказ", "old_data": "устаревшие данные",
		"inconsistent": "несогласованно", "inaccurate": "неточно", "substituted": "подстановка", "test": "режим теста",
		"operator_blocked": "заблокировано оператором", "derived": "расчётное значение",
	},
	"reason": {
		"continuity": "пропуск отсчётов", "validity": "плохое качество", "sync": "нет синхронизации", "test": "режим теста",
		"restored": "основной восстановлен", "quality": "плохое качество", "expired": "истекло время жизни", "silent": "нет приёма",
		"never_seen": "ни разу не принят", "operator": "оператором", "switch": "по положению аппарата", "ignored": "не учитывается",
		"replaced": "заменён", "used": "используется", "rate": "частота выборок", "grandmaster": "гроссмейстер",
	},
	"section": {"station": "подстанция", "sources": "источники", "equipment": "присоединения", "discretes": "дискретные сигналы"},
	"side":    {"primary": "первичные", "secondary": "вторичные"},
	"soe":     {"On": "Есть", "Off": "Нет", "Close": "Вкл.", "Open": "Откл.", "Valid": "Достов.", "Invalid": "Недост."},
	"status":  {"ok": "норма", "error": "ошибка", "warning": "предупреждение", "unchecked": "не проверено"},
	"unit": {
		"B": "Б", "kB": "кБ", "MB": "МБ", "GB": "ГБ", "TB": "ТБ", "PB": "ПБ", "A": "А", "V": "В", "kV": "кВ", "MW": "МВт", "Mvar": "Мвар",
	},
	"when": {"automatic": "сразу", "request": "по запросу"},
}
