package message

// Why a filter matches nothing.
func init() {
	define(map[Code]Wording{
		"hint_no_fault_type": {"{0} is not a type of fault; {1}", "вида КЗ «{0}» нет; {1}"},
		"hint_no_equipment":  {"there is no equipment named {0}; {1}", "присоединения «{0}» нет; {1}"},
		"hint_no_cause":      {"there is no start condition named {0}; {1}", "причины пуска «{0}» нет; {1}"},
		"hint_no_source":     {"there is no source named {0}; {1}", "источника «{0}» нет; {1}"},
		"hint_meant":         {"did you mean {0}?", "возможно, имелось в виду «{0}»"},
		"hint_choices":       {"the choices are: {0}", "есть такие: {0}"},
		"hint_no_choices":    {"there are none at all", "нет ни одного"},
	})
}
