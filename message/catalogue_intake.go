package message

// Streams of an unusual form.
func init() {
	define(map[Code]Wording{
		"stream_field_odd": {"the optional field {0} cannot be read; the samples are recorded without it", "необязательное поле {0} не читается; выборки записываются без него"},
		"stream_too_slow":  {"its rate is too low: about {0} samples/s, and the recorder needs {1}", "частота выборок слишком мала: около {0} в секунду, а регистратору нужно {1}"},
	})
}
