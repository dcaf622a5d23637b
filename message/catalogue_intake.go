package message

// Streams of an unusual form.
func init() {
	define(map[Code]Wording{
		"stream_field_odd":    {"the optional field {0} cannot be read; the samples are recorded without it", "необязательное поле {0} не читается; выборки записываются без него"},
		"stream_rate_unknown": {"its rate is unknown, since too little of it has come; its samples are placed as if it were {0} samples/s", "частота выборок неизвестна: принято слишком мало кадров; выборки размещены так, как если бы она была {0} в секунду"},
		"stream_too_slow":     {"its rate is too low: about {0} samples/s, and the recorder needs {1}", "частота выборок слишком мала: около {0} в секунду, а регистратору нужно {1}"},
	})
}
