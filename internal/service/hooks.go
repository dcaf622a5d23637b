package service

import (
	"slices"
	"sync"
)

// owned is a list to which parts add, and from which a part's items go when it stops.
type owned[T any] struct {
	mu    sync.RWMutex
	items []ownedItem[T]
}

type ownedItem[T any] struct {
	owner *Host
	item  T
}

func (o *owned[T]) add(owner *Host, item T) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.items = append(o.items, ownedItem[T]{owner, item})
}

// drop waits for a running each, so a part is never called after it was closed.
func (o *owned[T]) drop(owner *Host) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.items = slices.DeleteFunc(o.items, func(i ownedItem[T]) bool { return i.owner == owner })
}

// each keeps a panic within the part that owns the item.
func (o *owned[T]) each(visit func(*Host, T)) {
	o.mu.RLock()
	defer o.mu.RUnlock()
	for _, i := range o.items {
		i.owner.guard(func() { visit(i.owner, i.item) })
	}
}

// hooks are the parts' subscriptions to one kind of notification.
type hooks[T any] struct{ owned[func(T)] }

func (h *hooks[T]) call(value T) { h.each(func(_ *Host, hook func(T)) { hook(value) }) }
