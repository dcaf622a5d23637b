package comtrade

import "fmt"

// warnings keeps the first of each kind and counts the rest, so that a bad file cannot make the list long.
type warnings struct {
	texts  []string
	counts []int
	kinds  map[string]int
}

func (w *warnings) add(format string, args ...any) {
	if at, seen := w.kinds[format]; seen {
		w.counts[at]++
		return
	}
	if w.kinds == nil {
		w.kinds = map[string]int{}
	}
	w.kinds[format] = len(w.texts)
	w.texts = append(w.texts, fmt.Sprintf(format, args...))
	w.counts = append(w.counts, 0)
}

func (w *warnings) list() []string {
	var list []string
	for i, text := range w.texts {
		if w.counts[i] > 0 {
			text = fmt.Sprintf("%s (and %d more like it)", text, w.counts[i])
		}
		list = append(list, text)
	}
	return list
}
