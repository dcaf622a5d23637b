package message

// The events of the process bus.
func init() {
	define(map[Code]Wording{
		"arrivals_moved": {
			"arrivals moved by {0} against the samples",
			"время приёма сместилось относительно выборок на {0}",
		},
		"condition_held_too_long": {
			"it has held for {0}, and starts no record until it resets",
			"условие выполняется уже {0} и не пускает запись до возврата",
		},
		"frames_malformed": {
			"{0} frames were malformed",
			"искажённых кадров: {0}",
		},
		"frames_of_nobody_malformed": {
			"{0} frames of no known publisher were malformed",
			"искажённых кадров от неизвестных издателей: {0}",
		},
		"frames_on_wrong_lan": {
			"{0} frames of LAN {1} came where they do not belong",
			"кадров сети {1}, пришедших не на свой порт: {0}",
		},
		"frequency_assumed": {
			"no waveform shows the nominal frequency yet, so it is taken as {0} Hz",
			"номинальная частота по сигналам пока не видна и принята равной {0} Гц",
		},
		"gmidentity_is": {
			"gmIdentity is {0}",
			"gmIdentity равен {0}",
		},
		"goose_confrev_differs": {
			"it sends confRev {0}, not {1}, so its signals are not used",
			"передаёт confRev {0} вместо {1}, поэтому его сигналы не используются",
		},
		"goose_member_unfit": {
			"discrete \"{0}\" finds no boolean, position or integer in member {1} of {2}",
			"сигнал «{0}»: в элементе {1} из {2} нет логического значения, положения или целого числа",
		},
		"goose_messages_lost": {
			"at least {0} messages were lost",
			"потеряно сообщений: не менее {0}",
		},
		"goose_needs_commissioning": {
			"it says that it needs commissioning, so its signals are marked invalid",
			"издатель сообщает, что требует наладки, поэтому его сигналы помечены недостоверными",
		},
		"goose_unsubscribed": {
			"no discrete names the GOOSE {0}",
			"GOOSE {0} не указан ни в одном дискретном сигнале",
		},
		"no_frames_judged": {
			"no frames have been judged yet",
			"кадры ещё не приняты",
		},
		"of_goose_publishers": {
			"GOOSE publishers",
			"издателей GOOSE",
		},
		"of_streams": {
			"streams",
			"потоков",
		},
		"path_silent": {
			"it is silent while another path brings frames",
			"по нему нет кадров, а по другому пути они идут",
		},
		"placed_by_arrival": {
			"its counter no longer fits the bus, so it is placed by arrival",
			"счётчик потока не согласуется с шиной, поэтому он размещается по времени приёма",
		},
		"placed_by_counter": {
			"it is placed by its counter again",
			"поток снова размещается по своему счётчику",
		},
		"publisher_addresses": {
			"from {0} to {1}, APPID {2}, VLAN {3}",
			"от {0} к {1}, APPID {2}, VLAN {3}",
		},
		"publishers_differ": {
			"primary and backup differ most on {0}",
			"основной и резервный потоки сильнее всего расходятся по {0}",
		},
		"publishers_jumped": {
			"the publishers' counters jumped together, so dates move by {0}",
			"счётчики издателей изменились скачком, поэтому время сдвигается на {0}",
		},
		"publishers_too_many": {
			"{0} frames of further {1} were ignored: too many are on the bus",
			"пропущено кадров новых {1}: {0}; их слишком много на шине",
		},
		"quantity_current": {
			"current",
			"ток",
		},
		"quantity_voltage": {
			"voltage",
			"напряжение",
		},
		"rate_adopted": {
			"its publisher sends {0} samples/s, not {1}, and is recorded at that rate",
			"издатель передаёт {0} выборок/с, а не {1}, и записывается с этой частотой",
		},
		"rates_cannot_be_joined": {
			"{0} samples/s cannot be summed with or stand in for {1}",
			"поток {0} выборок/с нельзя суммировать с потоком {1} или использовать вместо него",
		},
		"samples_duplicated": {
			"{0} samples came twice by one path",
			"выборок, пришедших по одному пути дважды: {0}",
		},
		"samples_late": {
			"{0} samples came too late, or with a counter that fits nowhere",
			"выборок, пришедших слишком поздно или с неподходящим счётчиком: {0}",
		},
		"samples_lost": {
			"{0} samples were lost",
			"потеряно выборок: {0}",
		},
		"samples_reordered": {
			"{0} samples came out of order",
			"выборок, пришедших не по порядку: {0}",
		},
		"second_sender_ignored": {
			"frames {0} are ignored; those {1} are in use",
			"кадры {0} не используются; в работе кадры {1}",
		},
		"second_sender_replaced": {
			"frames {0} are now in use; those {1} have stopped",
			"теперь в работе кадры {0}; кадры {1} прекратились",
		},
		"simulated_frames_ignored": {
			"simulated frames {0} count only in simulation mode",
			"имитируемые кадры {0} учитываются только в режиме имитации",
		},
		"simulated_frames_used": {
			"simulated frames {0}",
			"имитируемые кадры {0}",
		},
		"smpsynch_is": {
			"smpSynch is {0}",
			"smpSynch равен {0}",
		},
		"stream_channels_differ": {
			"it sends {0} channels, and the source lists {1}, so its samples are not used",
			"передаёт каналов: {0}, а в источнике их {1}, поэтому его выборки не используются",
		},
		"stream_confrev_changed": {
			"confRev went from {0} to {1}: check the order of its channels",
			"confRev изменился с {0} на {1}: проверьте порядок каналов",
		},
		"stream_confrev_differs": {
			"it sends confRev {0}, not {1}, so its samples are not used",
			"передаёт confRev {0} вместо {1}, поэтому его выборки не используются",
		},
		"stream_delay_high": {
			"its samples come up to {0} behind the bus, and {1} is allowed",
			"выборки отстают от шины на величину до {0} при допустимых {1}",
		},
		"reference_changed": {
			"its group now gives the time, so dates move by {0}",
			"время теперь задаёт его группа, поэтому оно сдвигается на {0}",
		},
		"counter_skipped": {
			"its counter skipped {0} samples that there was no time to take",
			"счётчик пропустил выборки, на которые не было времени: {0}",
		},
		"stream_moved_back": {
			"{0}, a move back of {1}, over {2} samples that came before",
			"{0}, сдвиг назад на {1}; замещено прежних выборок: {2}",
		},
		"copies_differ": {
			"{0} samples came again with other values",
			"выборок, пришедших повторно с другими значениями: {0}",
		},
		"rate_measured": {
			"it sends {0} samples a second, and its counter stands for {1}",
			"передаёт {0} выборок в секунду, а его счётчик соответствует {1}",
		},
		"rate_declared": {
			"its smpRate stands for {0} samples a second, and it sends {1}",
			"его smpRate соответствует {0} выборкам в секунду, а передаёт он {1}",
		},
		"clock_ahead": {
			"its clock is {0} ahead of the bus",
			"его часы опережают шину на {0}",
		},
		"clock_behind": {
			"its clock is {0} behind the bus, or its frames are held up that long",
			"его часы отстают от шины на {0}, либо настолько задерживаются его кадры",
		},
		"clock_ahead_of_ptp": {
			"its clock is {0} ahead of PTP",
			"его часы опережают PTP на {0}",
		},
		"clock_behind_ptp": {
			"its clock is {0} behind PTP, or its frames are held up that long",
			"его часы отстают от PTP на {0}, либо настолько задерживаются его кадры",
		},
		"so_placed_by_arrival": {
			"{0}, so it is placed by arrival",
			"{0}, поэтому поток размещается по времени приёма",
		},
		"stream_moved_by": {
			"{0}, a move of {1}",
			"{0}, сдвиг на {1}",
		},
		"stream_rate_differs": {
			"it sends {0} samples/s, and the source has {1}, so its samples are not used",
			"передаёт {0} выборок/с, а у источника {1}, поэтому его выборки не используются",
		},
		"stream_unsubscribed": {
			"no source names the stream {0}",
			"поток {0} не указан ни в одном источнике",
		},
	})
}
