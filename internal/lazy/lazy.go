// Package lazy holds values that are computed when first needed.
package lazy

import "sync"

// Value is computed once, and is safe for concurrent use. Unlike
// sync.OnceValues it forgets a failure, so that one caller's cancelled context
// does not spoil it for the others.
type Value[T any] struct {
	mu    sync.Mutex
	done  bool
	value T
}

// Get returns the value, and calls compute for it if there is none yet.
func (v *Value[T]) Get(compute func() (T, error)) (T, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.done {
		value, err := compute()
		if err != nil {
			var zero T
			return zero, err
		}
		v.value, v.done = value, true
	}
	return v.value, nil
}

// Set stores a value that is already known.
func (v *Value[T]) Set(value T) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.value, v.done = value, true
}
