package message

// Time: its quality, the grandmaster and the host clock.
func init() {
	define(map[Code]Wording{
		// The evidence for a time quality. The English is also written into a record's INF file.
		"time_bounded_by_host": {
			"bounded by the samples' offset from the locked host clock",
			"погрешность оценена по отклонению отсчётов от синхронизированных часов сервера",
		},
		"time_not_synchronised": {
			"the samples are not synchronised, and no locked host clock bounds their error",
			"не синхронизированы ни отсчёты, ни часы сервера",
		},
		"time_local_unconfirmed": {
			"the samples follow a local clock, and no grandmaster or locked host clock vouches for it",
			"локальная синхронизация не подтверждена ни сервером времени, ни часами сервера",
		},
		"time_local_untraceable": {
			"the samples follow a local clock, and the grandmaster is not traceable",
			"синхронизация локальная, а сервер времени не привязан к UTC",
		},
		"time_grandmaster_unlocked": {
			"the grandmaster is not locked and states no accuracy",
			"сервер времени не синхронизирован и не сообщает точность",
		},
		"time_grandmaster_silent": {
			"the grandmaster is silent: its last stated accuracy plus the drift since",
			"сервер времени пропал: его последняя точность с учётом ухода",
		},
		"time_grandmaster_holdover": {
			"the grandmaster is in holdover or degraded: its stated accuracy",
			"сервер времени в режиме удержания: заявленная им точность",
		},
		"time_grandmaster_coarse": {
			"the grandmaster is locked but states an accuracy worse than 1 ms",
			"сервер времени сообщает точность хуже 1 мс",
		},
		"time_capture_may_have_stepped": {
			"the capture clock has, or may have, stepped by whole seconds, and nothing says which second is right",
			"часы захвата могли сместиться на целые секунды, и верную секунду нечем подтвердить",
		},
		"time_dated_otherwise": {
			"a clock has moved against the time that these samples are given: by how much",
			"часы сместились относительно времени этих отсчётов: величина смещения",
		},
		"time_confirmed_by_ptp": {
			"synchronised; the second is confirmed by PTP in the traffic",
			"есть синхронизация; секунда подтверждена по PTP",
		},
		"time_confirmed_by_host": {
			"synchronised; the second is confirmed by the locked host clock",
			"есть синхронизация; секунда подтверждена часами сервера",
		},
		"time_confirmed_by_arrival": {
			"synchronised; the second is confirmed by arrivals within 10 ms of their sample times",
			"есть синхронизация; секунда подтверждена временем прихода кадров",
		},
		"time_disagrees_with_ptp": {
			"the samples' times disagree with PTP in the traffic",
			"время отсчётов расходится с PTP",
		},
		"time_second_unconfirmed": {
			"the samples are synchronised, but nothing confirms which second they belong to",
			"отсчёты синхронизированы, но секунда ничем не подтверждена",
		},

		// Changes of the grandmaster and of the host clock.
		"grandmaster_found": {
			"grandmaster {0} found in domain {1}: {2}",
			"обнаружен сервер времени {0} в домене {1}: {2}",
		},
		"grandmaster_changed": {
			"grandmaster changed from {0} to {1} in domain {2}: {3}",
			"сервер времени {0} сменился на {1} в домене {2}: {3}",
		},
		"grandmaster_silent": {
			"grandmaster {0} has gone silent",
			"сервер времени {0} пропал",
		},
		"grandmaster_back": {
			"grandmaster {0} is back: {1}",
			"сервер времени {0} снова доступен: {1}",
		},
		"grandmaster_quality_changed": {
			"grandmaster {0} is now {1}",
			"изменилось качество сервера времени {0}: {1}",
		},
		"grandmaster_traceable": {
			"class {0}, accuracy {1}, traceable",
			"класс {0}, точность {1}, привязан к UTC",
		},
		"grandmaster_untraceable": {
			"class {0}, accuracy {1}, not traceable",
			"класс {0}, точность {1}, не привязан к UTC",
		},
		"grandmaster_accuracy_unknown": {
			"unknown",
			"неизвестна",
		},
		"utc_offset_changed": {
			"the UTC offset changed from {0} s to {1} s",
			"разность TAI и UTC изменилась с {0} с на {1} с",
		},
		"leap_second_announced": {
			"a leap second ({0}) is announced for the end of the UTC day",
			"объявлена секунда координации ({0}) в конце суток по UTC",
		},
		"host_clock_locked": {
			"the host clock is locked ({0}: {1})",
			"часы сервера синхронизированы ({0}: {1})",
		},
		"host_clock_unlocked": {
			"the host clock is not locked ({0}: {1})",
			"часы сервера не синхронизированы ({0}: {1})",
		},

		// What the host clock follows, or why it is not locked.
		"host_clock_too_far": {
			"{0}, but may be {1} off",
			"{0}, но погрешность может достигать {1}",
		},
		"host_clock_no_answer": {
			"no answer from {0}",
			"нет ответа от {0}",
		},
		"host_clock_query_failed": {
			"asking {0}: {1}",
			"запрос к {0}: {1}",
		},
		"host_clock_needs_linux": {
			"reading this clock needs Linux",
			"чтение этих часов возможно только в Linux",
		},
		"kernel_clock_unreadable": {
			"reading the kernel's clock state: {0}",
			"чтение состояния часов ядра: {0}",
		},
		"kernel_clock_unsynchronised": {
			"no program reports that it keeps the clock",
			"ни одна программа не сообщает, что синхронизирует часы",
		},
		"kernel_clock_synchronised": {
			"marked as synchronised",
			"отмечены как синхронизированные",
		},
		"chrony_wrong_answer": {
			"{0} answered with something other than chrony's tracking report",
			"ответ {0} не является отчётом tracking от chrony",
		},
		"chrony_unsynchronised": {
			"chrony is not synchronised",
			"chrony не синхронизирован",
		},
		"chrony_local_only": {
			"chrony follows only the host's own clock",
			"chrony использует только собственные часы сервера",
		},
		"chrony_follows": {
			"follows reference {0} at stratum {1}",
			"источник {0}, стратум {1}",
		},
		"sntp_unusable": {
			"{0} has no usable time: {1}",
			"время от {0} непригодно: {1}",
		},
		"sntp_compared": {
			"compared with {0} at stratum {1}",
			"сверены с {0}, стратум {1}",
		},
		"ptp4l_unreachable": {
			"cannot reach ptp4l at {0}: {1}",
			"нет связи с ptp4l по адресу {0}: {1}",
		},
		"ptp4l_check_domain": {
			"{0}; is ptp4l's domainNumber {1}?",
			"{0}; проверьте, что domainNumber в ptp4l равен {1}",
		},
		"ptp4l_wrong_answer": {
			"the answer is to another question",
			"получен ответ на другой запрос",
		},
		"ptp4l_no_grandmaster": {
			"ptp4l follows no grandmaster",
			"у ptp4l нет сервера времени",
		},
		"ptp4l_follows": {
			"follows grandmaster {0} of class {1}",
			"сервер времени {0}, класс {1}",
		},
		"ptp4l_no_accuracy": {
			"{0}, which states no accuracy",
			"{0}, точность не сообщается",
		},
		"ptp4l_stale": {
			"{0}, but has no recent measurement",
			"{0}, но свежих измерений нет",
		},
		"ptp4l_card_unreadable": {
			"comparing the host's clock with that of {0}: {1}",
			"сравнение часов сервера с часами интерфейса {0}: {1}",
		},
	})
}
