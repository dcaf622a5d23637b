package viewer

import (
	"container/list"
	"sync"

	"golang.org/x/sync/singleflight"
)

// cache keeps what was used last, within a budget of bytes. The newest entry stays even if it alone is over it.
type cache struct {
	budget  int64
	release func(value any) // may be nil

	mu      sync.Mutex
	entries map[string]*list.Element
	order   list.List // the latest first
	size    int64
	making  singleflight.Group
}

type cacheEntry struct {
	key   string
	value any
	size  int64
}

func newCache(budget int64, release func(any)) *cache {
	return &cache{budget: budget, release: release, entries: map[string]*list.Element{}}
}

func (c *cache) get(key string) (any, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	element, found := c.entries[key]
	if !found {
		return nil, false
	}
	c.order.MoveToFront(element)
	return element.Value.(cacheEntry).value, true
}

// put adds a value, unless the key has one. It reports whether it did.
func (c *cache) put(key string, value any, size int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, found := c.entries[key]; found {
		return false
	}
	c.entries[key] = c.order.PushFront(cacheEntry{key, value, size})
	c.size += size
	for c.size > c.budget && c.order.Len() > 1 {
		c.removeOldest()
	}
	return true
}

// evictOldest reports whether there was an entry.
func (c *cache) evictOldest() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.order.Len() == 0 {
		return false
	}
	c.removeOldest()
	return true
}

func (c *cache) removeOldest() {
	oldest := c.order.Remove(c.order.Back()).(cacheEntry)
	delete(c.entries, oldest.key)
	c.size -= oldest.size
	if c.release != nil {
		c.release(oldest.value)
	}
}

// values returns the values of one type, the latest first.
func values[Value any](c *cache) []Value {
	c.mu.Lock()
	defer c.mu.Unlock()
	var all []Value
	for element := c.order.Front(); element != nil; element = element.Next() {
		if value, ok := element.Value.(cacheEntry).value.(Value); ok {
			all = append(all, value)
		}
	}
	return all
}

// cached returns a key's value. If there is none, it is made once however many ask.
func cached[Value any](c *cache, key string, build func() (Value, int64, error)) (Value, error) {
	value, err, _ := c.making.Do(key, func() (any, error) {
		if value, found := c.get(key); found {
			return value, nil
		}
		value, size, err := build()
		if err == nil {
			c.put(key, value, size)
		}
		return value, err
	})
	return value.(Value), err
}
